#pragma once

#include <string>
#include <vector>

namespace dissipa {

/// Every key, with * for a name that the user chooses: "species.*.mass".
std::vector<std::string> known_keys();

/// The name as the manual spells it. Throws BadText, with the nearest name, if there is none.
std::string spelt_key(const std::string& name);
std::string spelt_section(const std::string& name);

/// In lower case, and with - for _.
std::string folded_name(const std::string& name);

/// The same text for all spellings of a name: any case, and A-B or B-A.
std::string name_identity(const std::string& name);

bool may_change_on_resume(const std::string& key);

}  // namespace dissipa

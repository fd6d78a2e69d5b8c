#pragma once

#include <string>
#include <vector>

#include "dissipa/model/settings.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

struct IniEntry {
  std::string name;  ///< section.key
  std::string value;
  std::string origin;            ///< "paper.ini:3" or "command line"
  bool touches_comment = false;  ///< as in `run#2`, where no comment may have been meant
  std::string comment{};         ///< from its # or ; on, if no blank parts it from the value
  bool was_retyped = false;      ///< plain_typography() changed the value
};

inline constexpr const char* kCommandLine = "command line";

/// The syntax of an input; what the names mean is for Keys.
struct IniFile {
  std::string path;
  std::vector<IniEntry> sections;  ///< the headers, with no values
  std::vector<IniEntry> entries;   ///< the file's, then the command line's
};

/// Collective: one rank reads the file.
IniFile read_ini(const std::string& path, const std::vector<std::string>& overrides,
                 const Communicator& comm);

/// The value as it must stand in a file to be read back.
std::string ini_value(const std::string& value);

/// The resolved keys as an INI file that read_input() accepts.
std::string format_resolved(const std::vector<ResolvedKey>& keys);

}  // namespace dissipa

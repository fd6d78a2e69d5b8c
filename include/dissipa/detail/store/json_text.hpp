#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace dissipa {

using StoredJson = nlohmann::json;

/// One line of ASCII, with sorted keys. Numbers come back with the same bits.
inline std::string stored_text(const StoredJson& json) {
  return json.dump(-1, ' ', true, StoredJson::error_handler_t::replace);
}

}  // namespace dissipa

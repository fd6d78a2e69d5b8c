#pragma once

#include <cstdint>
#include <string>

namespace dissipa {

/// CRC-32, continued from `so_far`.
std::uint64_t text_checksum(const std::string& text, std::uint64_t so_far = 0);

}  // namespace dissipa

#pragma once

#include <string>
#include <vector>

#include "dissipa/model/start.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// Reads and validates an input file with its `--section.key=value` overrides. Collective. It
/// allocates nothing for a system that it is to build, so a size can still be refused.
Input read_input(const std::string& path, const std::vector<std::string>& overrides,
                 const Communicator& comm);

}  // namespace dissipa

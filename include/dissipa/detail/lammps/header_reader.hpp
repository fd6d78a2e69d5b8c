#pragma once

#include "dissipa/detail/lammps/header.hpp"

namespace dissipa {

/// Reads up to the first section's heading, and stops on it. Throws BadText.
DataHeader read_data_header(DataLines& lines, const DataOptions& options, DataFindings& findings);

}  // namespace dissipa

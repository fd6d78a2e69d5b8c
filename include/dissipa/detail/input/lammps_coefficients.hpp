#pragma once

#include "dissipa/detail/input/keys.hpp"
#include "dissipa/detail/lammps/parser.hpp"

namespace dissipa {

/// Offers the file's masses and coefficients to the keys, in dissipa's conventions. What cannot be
/// translated is added to the file's findings.
void offer_coefficients(DataSummary& data, const DataOptions& options, Keys& keys);

}  // namespace dissipa

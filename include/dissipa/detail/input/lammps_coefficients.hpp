#pragma once

#include <vector>

#include "dissipa/detail/input/keys.hpp"
#include "dissipa/detail/lammps/parser.hpp"

namespace dissipa {

/// Offers the file's masses and coefficients to the keys, in dissipa's conventions.
void offer_coefficients(const std::vector<CoefficientLine>& lines, const DataOptions& options,
                        Keys& keys);

}  // namespace dissipa

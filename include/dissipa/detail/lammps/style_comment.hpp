#pragma once

#include <string>
#include <vector>

namespace dissipa {

/// The style that the comment on a Coeffs section names, or nothing if it is mere text. LAMMPS
/// does not act on the comment, so other writers put their own names there: GMSO's
/// "lammpsharmonicbondpotential" is "harmonic". `ours` are the LAMMPS styles that can be read.
std::string style_in_comment(std::string comment, const std::vector<std::string>& ours,
                             bool is_pair);

}  // namespace dissipa

#pragma once

#include <string>

#include "dissipa/detail/lammps/header.hpp"

namespace dissipa {

/// Which column of Atoms holds what. Column 0 is the id, so 0 stands for none.
struct AtomColumns {
  std::size_t count = 0;
  std::size_t molecule = 0;
  std::size_t type = 0;
  std::size_t charge = 0;
  std::size_t diameter = 0;  ///< of a sphere; its density follows
  std::size_t position = 0;
  std::size_t images = 0;
  /// Of a hybrid style that does not name its parts: the columns from here to `unnamed_end`.
  std::size_t unnamed = 0;
  std::size_t unnamed_end = 0;
};

/// From the comment on the heading of Atoms, and the section's first line. Throws BadText.
AtomColumns choose_atom_columns(const std::string& comment, const DataLines& first_line,
                                const DataHeader& header, DataFindings& findings);

}  // namespace dissipa

#pragma once

#include <string>

namespace dissipa {

/// Call this before MPI starts. It keeps HDF5 from tidying up at exit, where it crashes on a file
/// that a full disk would not let it close, and steers Open MPI clear of two ways to hang.
void prepare_hdf5();

std::string hdf5_description();

}  // namespace dissipa

#include "dissipa/detail/hdf5/library.hpp"

#include <cstdlib>

#include "dissipa/detail/hdf5/hdf5.hpp"

namespace dissipa {

void prepare_hdf5() {
  // Open MPI's shared file pointers, which HDF5 never uses, take a named semaphore or a lock file
  // at every open. A kill at that moment leaves it behind for the next job.
  // It needs one such component to be loaded, but does not use one whose priority is negative.
  setenv("OMPI_MCA_sharedfp", "sm", 0);
  setenv("OMPI_MCA_sharedfp_sm_priority", "-1", 0);
  // Its other ways of writing collectively hang when one rank meets a full disk. They would gain
  // nothing, since each rank writes one long block.
  setenv("OMPI_MCA_fcoll", "individual", 0);
  h5::check(H5dont_atexit());
  h5::check(H5open());
}

std::string hdf5_description() {
  unsigned major = 0;
  unsigned minor = 0;
  unsigned release = 0;
  h5::check(H5get_libversion(&major, &minor, &release));
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(release) +
         ", parallel";
}

}  // namespace dissipa

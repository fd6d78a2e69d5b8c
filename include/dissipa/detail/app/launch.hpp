#pragma once

#include <string>
#include <vector>

#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// What the environment says of how this process was started. Read it before MPI starts, which
/// sets some of the same variables.
struct Launch {
  Launch();

  bool by_mpi_launcher = false;  ///< one that offers MPI a way to join the processes
  bool is_first = true;
  long processes = 1;    ///< that were started together
  std::string variable;  ///< the one that gives their number
};

/// For a Slurm step of several tasks with no sign of a PMI; empty otherwise. Some MPI libraries
/// then abort as they start, after which nothing can be said, while others find another way.
std::string launch_hint(const Launch& launch);

/// Why the processes that were started together are not the ranks of one run, and the remedy; empty
/// if they are.
std::string launch_problem(const Launch& launch, const Communicator& comm);

/// Throws an InputError unless all ranks run the same version with the same arguments. Collective.
void require_same_command(const std::vector<std::string>& words, const Communicator& comm);

}  // namespace dissipa

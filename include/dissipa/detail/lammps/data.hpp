#pragma once

#include <string>
#include <vector>

#include "dissipa/detail/lammps/parser.hpp"
#include "dissipa/model/start.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

struct LammpsData {
  // The same on all ranks.
  DataHeader header;
  std::vector<std::int64_t> atoms_of_type;
  std::vector<CoefficientLine> coefficients;
  std::vector<std::string> notices;
  bool has_velocities = false;

  /// This rank's BlockPartition of the ids, which number the file's ids in order. No momenta yet.
  Start start;
  std::vector<Vector> velocities;
};

/// Collective: one rank streams the file and deals it out. Throws an InputError.
LammpsData read_lammps_data(const DataOptions& options, const Communicator& comm);

}  // namespace dissipa

#pragma once

#include <functional>
#include <map>

#include "dissipa/detail/measure/statistics.hpp"
#include "dissipa/engine/simulation.hpp"
#include "support/system.hpp"

namespace dissipa::test {

using Observed = std::map<std::string, double>;
using Averaged = std::map<std::string, Series>;

/// The public Simulation, running a System. Every call is collective, and gives all ranks the same.
class Simulation {
 public:
  explicit Simulation(const System& system, MPI_Comm comm = MPI_COMM_WORLD);

  Simulation& step(std::int64_t count = 1);
  Simulation& run(double time);
  /// The observables by name, and the bins of the profiles.
  Observed measure();
  /// With the step tallied for the stress.
  Observed step_and_measure();
  /// Runs for `time`. `extra` may add values of its own to each sample.
  Averaged average(double time, double every, const std::function<void(Observed&)>& extra = {});
  /// What a checkpoint would hold, as a System to resume from.
  System state();

 private:
  System system_;
  Communicator comm_;
  dissipa::Simulation running_;
};

/// The conservative and external forces at the start, read from the impulse that DPD-VV carries.
std::vector<Vector> engine_forces(System system);

/// Empty if all bits agree.
std::string first_difference(const System& a, const System& b);
std::string first_difference(const Observed& a, const Observed& b);

/// Every value of run.ranks that fits the box and the job, after the automatic one.
std::vector<std::array<int, 3>> rank_grids(const System& system);

}  // namespace dissipa::test

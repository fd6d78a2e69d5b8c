#include "support/checks.hpp"

namespace dissipa::test {
namespace {

/// The scenarios with bonds, each with another number of sub-steps.
std::vector<Scenario> substep_scenarios(int first_count) {
  std::vector<Scenario> bonded;
  for (Scenario& scenario : feature_scenarios(Integrator::baoab)) {
    if (scenario.system.topology.bonds.empty()) continue;
    scenario.system.settings.scheme.bond_substeps = first_count + static_cast<int>(bonded.size());
    bonded.push_back(scenario);
  }
  return bonded;
}

}  // namespace

TEST_CASE("bond sub-steps follow their equations, with every feature") {
  for (const int first_count : {2, 3}) {
    for (const Scenario& scenario : substep_scenarios(first_count)) {
      if (scenario.system.model().walls) continue;  // the reference has none
      CAPTURE(scenario.name, scenario.system.settings.scheme.bond_substeps);
      check_steps(with_regular_angles(scenario.system), 2);
    }
  }
}

TEST_CASE("ranks, vector units, measuring and restarts change no bit of the sub-steps", "[mpi]") {
  std::size_t turn = 0;
  for (const Scenario& scenario : substep_scenarios(3)) {
    CAPTURE(scenario.name, scenario.system.settings.scheme.bond_substeps);
    check_same_bits(scenario.system, 30, turn++);
  }
}

}  // namespace dissipa::test

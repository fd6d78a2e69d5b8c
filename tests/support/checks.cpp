#include "support/checks.hpp"

#include <fmt/format.h>

namespace dissipa::test {

void check_agrees(const std::string& name, const Measured& found, const Measured& expected) {
  INFO(fmt::format("{} = {:.5f} +- {:.5f}, expected {} +- {:.2g}", name, found.value, found.error,
                   expected.value, expected.error));
  CHECK(std::abs(found.value - expected.value) < kSigmas * std::hypot(found.error, expected.error));
}

// A term has a few single-precision roundings of 6e-8 each, and a particle has dozens of terms.
// An angle near 0 or pi magnifies them by 1/sine^2.
constexpr double kStepRounding = 3e-5;

void check_statics(const System& system) {
  const Model& model = system.model();
  System coarse = system;  // pairs see 32 bits of each coordinate
  for (Particle& particle : coarse.particles) {
    for (Coordinate& x : particle.position) x &= ~Coordinate{15};
  }
  const ReferenceModel reference(coarse);
  const Statics expected = reference.statics(positions_of(coarse), 0);
  const double a = std::max(model.largest(&PairCoefficients::a), 1.0);

  Vectors forces = engine_forces(system);
  for (std::size_t i = 0; i < forces.size(); ++i) {
    if (reference.mobility(i) == 0) forces[i] = {};
  }
  const double force = root_mean_square(expected.forces);
  CHECK(largest_error(forces, reference.forces(positions_of(coarse), 0)) <
        kStepRounding * std::max(force, a / 2));

  const auto count = static_cast<double>(system.particles.size());
  Observed found = Simulation(system).measure();
  found.emplace("external_energy", 0);
  const auto check_sum = [&](const char* name, double value, double scale) {
    CAPTURE(name, value);
    CHECK(std::abs(found.at(name) * count - value) <= 2e-6 * (std::abs(value) + scale));
  };
  check_sum("pair_energy", expected.pair_energy, a);
  check_sum("bond_energy", expected.bond_energy, a);
  check_sum("angle_energy", expected.angle_energy, a);
  check_sum("external_energy", expected.trap_energy, a);
  check_sum(
      "potential_energy",
      expected.pair_energy + expected.bond_energy + expected.angle_energy + expected.trap_energy,
      a);
  CHECK(std::abs(std::sqrt(found.at("force_squared")) - force) <
        kStepRounding * std::max(force, a / 2));
  // Even a pair at the cutoff adds 2 a / cutoff to the Laplacian, so this counts the pairs.
  CHECK(std::abs(found.at("energy_laplacian") * count - expected.laplacian) < 0.1 * a);

  System at_rest = system;
  for (Particle& particle : at_rest.particles) particle.momentum = {};
  found = Simulation(at_rest).measure();
  const std::array<double, 6>& virial = expected.virial;
  const double scale = expected.pair_energy + expected.bond_energy + expected.angle_energy + a;
  const std::array<const char*, 6> names = {"pressure_xx", "pressure_yy", "pressure_zz",
                                            "pressure_xy", "pressure_xz", "pressure_yz"};
  for (int k = 0; k < 6; ++k) {
    CAPTURE(names[k], virial[k]);
    CHECK(std::abs(found.at(names[k]) * model.box.volume() - virial[k]) < 2e-6 * scale);
  }
  CHECK(std::abs(3 * found.at("virial_pressure") * model.box.volume() -
                 (virial[0] + virial[1] + virial[2])) < 6e-6 * scale);
}

void check_steps(const System& system, int steps) {
  Simulation simulation(system);
  System before = simulation.state();
  ReferenceStepper reference(before);
  for (int step = 1; step <= steps; ++step) {
    CAPTURE(step);
    const System after = simulation.step().state();
    REQUIRE(after.particles.size() == before.particles.size());
    reference.step(before);
    std::array<Vectors, 2> moves;
    std::array<Vectors, 2> impulses;
    for (std::size_t i = 0; i < before.particles.size(); ++i) {
      moves[0].push_back(after.position(i) - before.position(i));
      moves[1].push_back(reference.r[i] - before.position(i));
      impulses[0].push_back((after.velocity(i) - before.velocity(i)) * before.mass(i));
      impulses[1].push_back((reference.v[i] - before.velocity(i)) * before.mass(i));
    }
    CHECK(largest_error(moves[0], moves[1]) / root_mean_square(moves[1]) < kStepRounding);
    // A hundred terms, each rounded to whole units, add up to 3 units of scatter along an axis.
    const double impulse = root_mean_square(impulses[1]);
    const double unit = after.global.momentum_unit;
    CHECK(unit / impulse < kStepRounding);
    CHECK(largest_error(impulses[0], impulses[1]) / impulse < kStepRounding + 16 * unit / impulse);
    CHECK(std::abs(after.global.thermostat - reference.thermostat) <=
          kStepRounding * std::max(1.0, std::abs(reference.thermostat)));
    before = after;
  }
}

void check_same_bits(const System& system, int steps, std::size_t turn) {
  Simulation alone(system, MPI_COMM_SELF);
  const Observed first_sample = alone.measure();
  Simulation unmeasured(system, MPI_COMM_SELF);
  const System expected = unmeasured.step(steps).state();
  const Observed last_sample = alone.step(steps - 1).step_and_measure();

  const std::vector<std::array<int, 3>> grids = rank_grids(system);
  const std::vector<VectorUnit> units = usable_vector_units();
  for (std::size_t k = 0; k < units.size(); ++k) {
    System now = system;
    Observed sample;
    for (const int half : {0, 1}) {
      const std::array<int, 3> grid = grids[(turn + k + half) % grids.size()];
      const VectorUnit unit = units[(k + half) % units.size()];
      CAPTURE(grid, name_of(unit));
      now.settings.execution = {grid, unit};
      Simulation together(now);
      if (half == 0)
        CHECK_THAT(first_difference(together.measure(), first_sample), Catch::Matchers::Equals(""));
      for (int step = half * (steps / 2); step < (half == 0 ? steps / 2 : steps); ++step)
        sample = together.step_and_measure();
      now = together.state();
    }
    CAPTURE(grids[(turn + k) % grids.size()], now.settings.execution.rank_grid, name_of(units[k]));
    CHECK_THAT(first_difference(now, expected), Catch::Matchers::Equals(""));
    CHECK_THAT(first_difference(sample, last_sample), Catch::Matchers::Equals(""));
  }
}

}  // namespace dissipa::test

#include "dissipa/detail/core/exact_math.hpp"
#include "support/checks.hpp"

#include "dissipa/core/error.hpp"

namespace dissipa::test {
namespace {

/// Three beads with one angle and no other force.
System lone_angle(const AngleType& type, const Vector& first_arm, const Vector& second_arm) {
  System system({8, 8, 8});
  system.set_all(&PairCoefficients::a, 0);
  system.model().angle_types = {type};
  const Vector vertex = {0.25, 4, 7.75};
  system.add_thermal(vertex + first_arm);
  system.add_thermal(vertex);
  system.add_thermal(vertex + second_arm);
  system.add_angle(0, 1, 2);
  return system;
}

}  // namespace

TEST_CASE("forces, virial and Laplacian are the derivatives of the energy", "[mpi]") {
  std::size_t turn = 0;
  for (Scenario& scenario : feature_scenarios(Integrator::dpd_vv)) {
    if (scenario.system.model().walls || scenario.system.model().is_driven()) continue;
    const std::vector<std::array<int, 3>> grids = rank_grids(scenario.system);
    scenario.system.settings.execution.rank_grid = grids[turn++ % grids.size()];
    CAPTURE(scenario.name);
    check_statics(scenario.system);
  }
}

TEST_CASE("so they are in a trap, and across displaced images", "[mpi]") {
  check_statics(feature_scenarios(Integrator::gjf).back().system);
  System displaced = feature_scenarios(Integrator::dpd_vv).back().system;
  displaced.model().flow.shear_rate = 0;
  check_statics(displaced);
}

TEST_CASE("so they are for each style of angle, with long and very short arms") {
  for (const AngleStyle style : {AngleStyle::harmonic, AngleStyle::cosine, cosine_squared()}) {
    for (const double theta0 : {kPi, 2.0, 0.5}) {
      for (const double theta : {0.3, 1.0, kPi / 2, 2.2, 2.9}) {
        CAPTURE(style, theta0, theta);
        const Vector arm = {0.6 * std::cos(theta), 0.8 * std::cos(theta), std::sin(theta)};
        check_statics(lone_angle({"1", style, 3, theta0}, {0.48, 0.64, 0}, arm * 1.7));
        const System stunted = lone_angle({"1", style, 0.3, theta0}, {0.012, 0.016, 0}, arm);
        const Vectors expected = ReferenceModel(stunted).forces(positions_of(stunted), 0);
        CHECK(largest_error(engine_forces(stunted), expected) < 3e-5 * root_mean_square(expected));
      }
    }
  }
}

TEST_CASE("a bond may be longer than a brick", "[mpi]") {
  System system({9, 8, 10});
  system.model().bond_types = {{"1", BondStyle::harmonic, 2, 0, 0},
                               {"2", BondStyle::fene, 3, 1, 5}};
  system.model().angle_types = {{"1", AngleStyle::cosine, 2, kPi}};
  system.model().exclude = 2;
  for (int chain = 0; chain < 15; ++chain) system.add_chain(6, 3.9);
  const std::vector<std::array<int, 3>> grids = rank_grids(system);
  for (std::size_t turn = 0; turn < grids.size(); ++turn) {
    system.settings.execution.rank_grid = grids[turn];
    CAPTURE(grids[turn]);
    check_statics(system);
    system.settings.execution = {};
    if (turn % 3 == 0) check_same_bits(system.use(Integrator::dpd_de, 0.05), 20, turn);
  }
}

TEST_CASE("straight, folded and collapsed angles give finite forces") {
  for (const AngleStyle style : {AngleStyle::harmonic, AngleStyle::cosine, cosine_squared()}) {
    for (const double theta0 : {kPi, 2.0}) {
      for (const double second : {-0.5, 0.5, 0.0}) {
        for (const double aside : {0.0, 1e-7, 1e-4}) {
          CAPTURE(style, theta0, second, aside);
          const System system = lone_angle({"1", style, 3, theta0}, {1, 0, 0}, {second, aside, 0});
          // The torque is at most k pi, and an arm counts as 0.05 long at least.
          CHECK(largest_error(engine_forces(system), Vectors(3)) < 3 * kPi / 0.05);
          const double expected =
              ReferenceModel(system).statics(positions_of(system), 0).angle_energy;
          Simulation simulation(system);
          // A few roundings of 6e-8 in energies of up to 15.
          CHECK(std::abs(3 * simulation.measure().at("angle_energy") - expected) < 1e-5);
          CHECK(std::isfinite(simulation.step(10).measure().at("kinetic_energy")));
        }
      }
    }
  }
}

TEST_CASE("a nearly straight angle has its energy along any direction") {
  for (const AngleStyle style : {AngleStyle::harmonic, AngleStyle::cosine}) {
    for (const double bent : {0.0, 1e-4, 1e-3, 1e-2}) {
      CAPTURE(style, bent);
      const Vector along = {0.48, 0.64, 0.6};
      const Vector aside = {0.8, -0.6, 0};
      const System system = lone_angle({"1", style, 20, kPi * 170 / 180}, along,
                                       along * -std::cos(bent) + aside * std::sin(bent));
      const double excess = kPi / 18 - bent;
      const double expected =
          20 * (style == AngleStyle::harmonic ? excess * excess / 2 : 1 - std::cos(excess));
      // A cosine near 1 is rounded to 6e-8, a few times, and multiplied by k.
      CHECK(std::abs(3 * Simulation(system).measure().at("angle_energy") - expected) < 6e-6);
    }
  }
}

TEST_CASE("a Morse bond has the energy that LAMMPS gives") {
  System system({4, 4, 4});
  system.model().bond_types = {morse_bond(3, 2, 0.7)};
  const std::int64_t first = system.add_thermal({1, 0, 0});
  system.add_bond(first, system.add_thermal({0, 0, 0}));
  CHECK(std::abs(2 * Simulation(system).measure().at("bond_energy") - 0.6107128) < 1e-6);
}

TEST_CASE("a force too large for the integer sums ends the run") {
  System system({4, 4, 4});
  const std::int64_t first = system.add_thermal({1, 1, 1});
  const std::int64_t second = system.add_thermal({1.05, 1, 1});
  SECTION("of a bond") {
    system.model().bond_types = {morse_bond(3, 12, 1)};
    system.add_bond(first, second);
  }
  SECTION("of a pair term") {
    system.model().pair_terms = {
        {"morse", {{"depth", {3}}, {"alpha", {12}}, {"r0", {1}}, {"cutoff", {1.5}}}}};
  }
  CHECK_THROWS_AS(Simulation(system).step(), RunError);
}

TEST_CASE("a bond of zero length has its energy and no force") {
  for (const BondStyle style : {BondStyle::harmonic, BondStyle::fene}) {
    for (const double r0 : {0.0, 0.7}) {
      CAPTURE(style, r0);
      System system({4, 4, 4});
      system.model().bond_types = {{"1", style, 30, r0, 1.5}};
      const std::int64_t first = system.add_thermal({1, 2, 3});
      system.add_bond(first, system.add_thermal({1, 2, 3}));
      CHECK(engine_forces(system) == Vectors(2));
      const double expected = ReferenceModel(system).statics(positions_of(system), 0).bond_energy;
      CHECK(std::abs(2 * Simulation(system).measure().at("potential_energy") - expected) < 1e-5);
      check_steps(system, 1);
    }
  }
}

TEST_CASE("a wall's force is minus the gradient of its energy") {
  const auto at_height = [](double z) {
    System system({2, 2, 6});
    system.model().walls = Walls{};
    system.add({1, 1, z}, {});
    for (int k = 0; k < 71; ++k) system.add({1, 1, 3}, {});  // they only set the density
    return system;
  };
  const auto energy = [&](double z) {
    return 72 * Simulation(at_height(z)).measure().at("external_energy");
  };
  constexpr double kShift = 0.004;
  for (const double z : {0.11, 5.55}) {
    const double force = engine_forces(at_height(z))[0][2];
    CAPTURE(z, force);
    CHECK(force * (3 - z) > 0);
    // Energies are rounded to 1e-6, and the difference errs by F'' shift^2 / 6.
    CHECK(std::abs(force + (energy(z + kShift) - energy(z - kShift)) / (2 * kShift)) < 2e-3);
  }
}

TEST_CASE("the fcc lattice at density 3 has the energy of LAMMPS's benchmark") {
  const double cell = std::cbrt(4.0 / 3);
  System system({4 * cell, 4 * cell, 4 * cell});
  for (int k = 0; k < 8 * 8 * 8; ++k) {
    const std::array<int, 3> at = {k % 8, k / 8 % 8, k / 64};
    if ((at[0] + at[1] + at[2]) % 2 == 0)
      system.add(Vector{1.0 * at[0], 1.0 * at[1], 1.0 * at[2]} * (cell / 2), {});
  }
  // Every pair has the same rounding of a few 1e-7.
  CHECK(std::abs(Simulation(system).measure().at("potential_energy") - 3.6872574) < 5e-6);
}

}  // namespace dissipa::test

#include "dissipa/engine/simulation.hpp"

#include <functional>

#include "dissipa/core/error.hpp"
#include "support/checks.hpp"

namespace dissipa::test {
namespace {

/// Two beads on a spring, out of each other's reach, with no friction.
struct Dumbbell {
  Dumbbell() {
    Model& model = settings.model;
    model.box.length = {8, 8, 8};
    model.species = {{"A", 0, 2}};
    model.pairs = {{0, 0, 1}};
    model.bond_types = {{"spring", BondStyle::harmonic, 9, 2}};
    settings.scheme.dt = 0.001;
    Topology terms;
    terms.bonds = {{{0, 1}, 0}};
    start = start_from({{{7, 4, 4}, {0, 0.5, 0}}, {{9.5, 4, 4}, {0, 0.5, 0}}}, terms, model);
  }

  Settings settings;
  Start start;
};

}  // namespace

TEST_CASE("a simulation made in code follows an oscillator", "[mpi]") {
  const Dumbbell system;
  dissipa::Simulation simulation(system.settings, system.start);
  simulation.step(700);
  CHECK(simulation.time() == 700 * 0.001);
  // The reduced mass is 1, so the frequency is 3. Verlet's phase errs by (3 dt)^2 3 t / 24 = 8e-7.
  const double stretch = 0.5 * std::cos(3 * 0.7);
  const Measurement sample = simulation.measure();
  CHECK(std::abs(2 * sample["bond_energy"] - 4.5 * stretch * stretch) < 1e-5);
  CHECK(sample["momentum_y"] == 2);
  CHECK_THROWS_AS(sample["no such observable"], std::out_of_range);
}

TEST_CASE("a simulation made from another's state goes on with the same bits", "[mpi]") {
  Dumbbell system;
  system.settings.model.pairs = {{25, 4.5, 3}};
  system.settings.scheme.integrator = Integrator::groot_warren;
  dissipa::Simulation first(system.settings, system.start);
  first.step(20);
  dissipa::Simulation second(system.settings, first.state());
  first.step(20);
  second.step(20);
  CHECK(first.measure()["kinetic_energy"] == second.measure()["kinetic_energy"]);
  CHECK(second.time() == 40 * 0.001);
}

TEST_CASE("settings and starts that cannot run are refused on all ranks, with the cause", "[mpi]") {
  const auto refusal = [](const std::function<void(Dumbbell&, Model&)>& spoil) -> std::string {
    Dumbbell system;
    spoil(system, system.settings.model);
    try {
      const dissipa::Simulation simulation(system.settings, system.start);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  CHECK(refusal([](auto&, auto&) {}).empty());
  CHECK(mentions(refusal([](auto& s, auto&) { s.settings.scheme.dt = 0; }), "scheme.dt"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.pairs.clear(); }), "model.pairs"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.pairs[0].cutoff = 5; }), "two cutoffs"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.species[0].mass = 0; }), "mass"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.species[0].count = 3; }), "as many particles"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.bond_count = 0; }), "as many bonds"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.bond_types.clear(); }), "known type"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.bond_types[0].style = BondStyle{99}; }), "lacks"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.bond_types[0].style = morse_bond(1, 1, 1).style; }),
                 "depth"));
  CHECK(mentions(refusal([](auto&, auto& m) { m.pair_terms = {{"morse", {}}}; }), "morse-depth"));
  CHECK(mentions(refusal([](auto& s, auto&) {
                   for (Bond& bond : s.start.topology.bonds) bond.beads[1] = 2;
                 }),
                 "known beads"));

  Dumbbell system;
  CHECK_THROWS_AS(start_from({{{}, {}, 1}}, {}, system.settings.model), InputError);
  CHECK_THROWS_AS(start_from({{{NAN, 0, 0}}}, {}, system.settings.model), InputError);
}

TEST_CASE("a thousand species keep their own coefficients", "[mpi]") {
  System system({4.2, 4.6, 5.3}, 1100);
  system.model().bond_types = {{"1", BondStyle::harmonic, 4, 0, 0}};
  for (int species = 800; species < 1100; ++species) {
    system.model().species[species].mass = 1 + 0.001 * species;
    for (int other = 800; other <= species; ++other)
      system.set_pair(species, other, {10 + 30 * system.random.uniform(), 4.5, 1});
    const std::int64_t id = system.add_thermal(system.random_place(), species);
    if (species % 3 == 0) system.add_bond(id - 1, id);
  }
  check_statics(system);
  check_steps(system, 1);
}

}  // namespace dissipa::test

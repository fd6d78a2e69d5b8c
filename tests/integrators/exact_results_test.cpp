#include "dissipa/detail/core/exact_math.hpp"
#include "support/checks.hpp"

namespace dissipa::test {
namespace {

/// No pair force, and G-JF's friction.
System brownian_gas(const Vector& box, double mass, double friction, double dt) {
  System system(box);
  system.model().kT = 0.7;
  system.model().species[0].mass = mass;
  system.set_pair(0, 0, {0, friction, 1});
  return system.use(Integrator::gjf, dt);
}

}  // namespace

TEST_CASE("without friction, energy is conserved to second order in dt") {
  System melt({5, 5, 5});
  melt.model().bond_types = {{"1", BondStyle::harmonic, 30, 0.6, 0},
                             {"2", BondStyle::fene, 20, 0.6, 1.5}};
  melt.model().angle_types = {{"1", AngleStyle::cosine, 2, kPi}};
  for (int chain = 0; chain < 30; ++chain) melt.add_chain(6, 0.6);
  for (const System& start : {paper_fluid(), melt.fill(195)}) {
    // From a random start, the error of the energy is coherent over all particles.
    System system = start;
    system.set_all(&PairCoefficients::gamma, 0).settings.scheme.thermostat_mass = 1e30;
    for (const Integrator integrator : all_integrators()) {
      const auto wander = [&](double dt) {
        Simulation simulation(system.use(integrator, dt));
        const auto energy = [&simulation] {
          const Observed now = simulation.measure();
          return now.at("potential_energy") + now.at("kinetic_energy");
        };
        const double first = energy();
        double sum = 0;
        for (int k = 0; k < 10; ++k) {
          simulation.run(0.02);
          sum += std::abs(energy() - first);
        }
        return sum;
      };
      CAPTURE(name_of(integrator), system.model().bond_count);
      // First order would give 1, and third order 3.
      CHECK(std::abs(std::log2(wander(0.01) / wander(0.0025)) / 2 - 2) < 0.25);
    }
  }
}

TEST_CASE("a uniform velocity changes no relative motion") {
  const Vector boost = {3, -2, 1};
  for (const Integrator integrator : all_integrators()) {
    // Shardlow's order of pairs depends on their cells, and gjf drags towards rest.
    if (integrator == Integrator::gjf || integrator == Integrator::shardlow) continue;
    const System resting = System({4, 4, 4}).fill(192).use(integrator, 0.02);
    System moving = System({4, 4, 4}).use(integrator, 0.02);
    for (std::size_t i = 0; i < resting.particles.size(); ++i)
      moving.add(resting.position(i), resting.velocity(i) + boost);
    Vectors expected = positions_of(Simulation(resting).step(5).state());
    for (Vector& r : expected) r = r + boost * 0.1;
    INFO(name_of(integrator));
    // Five moves of 0.1 are rounded to 1e-8 each, and close pairs magnify that.
    CHECK(largest_error(positions_of(Simulation(moving).step(5).state()), expected) < 1e-6);
  }
}

TEST_CASE("ideal chains have their exact bond length and radius of gyration") {
  constexpr int kBeads = 6;
  constexpr int kChains = 80;
  constexpr double kSpring = 4;
  System system({7, 7, 7});
  system.set_all(&PairCoefficients::a, 0).set_all(&PairCoefficients::gamma, 9);
  system.model().bond_types = {{"1", BondStyle::harmonic, kSpring, 0, 0}};
  for (int chain = 0; chain < kChains; ++chain) system.add_chain(kBeads, 0.87);
  Simulation simulation(system);
  const Averaged found = simulation.run(15).average(300, 0.5, [&](Observed& sample) {
    const Vectors r = positions_of(simulation.state());
    for (std::size_t i = 0; i < r.size(); ++i) {
      for (std::size_t j = i - i % kBeads; j < i; ++j) {
        const double squared = inner(r[i] - r[j], r[i] - r[j]) / kChains;
        sample["gyration"] += squared / (kBeads * kBeads);
        sample["bond"] += j + 1 == i ? squared / (kBeads - 1) : 0;
      }
    }
  });
  // Verlet's bias, (omega dt / 2)^2, is below 0.2% for every mode.
  const double bond = 3 / kSpring;
  check_agrees("b^2", mean_of(found.at("bond")), {bond, 0});
  check_agrees("Rg^2", mean_of(found.at("gyration")),
               {bond * (kBeads * kBeads - 1) / (6 * kBeads), 0});
  check_agrees("bond energy", mean_of(found.at("bond_energy")), {1.5 * (kBeads - 1) / kBeads, 0});
}

TEST_CASE("beads of masses 1 and 10 reach the same temperature") {
  constexpr int kEach = 100;
  System system({4, 4, 4.2}, 2);
  system.model().species[1].mass = 10;
  for (int k = 0; k < 2 * kEach; ++k) system.add(system.random_place(), {}, k % 2);
  for (const Integrator integrator : all_integrators()) {
    INFO(name_of(integrator));
    Simulation simulation(system.use(integrator, 0.015));
    const Averaged found = simulation.run(30).average(100, 0.3, [&](Observed& sample) {
      const System now = simulation.state();
      for (std::size_t i = 0; i < now.particles.size(); ++i) {
        sample[i % 2 == 0 ? "light" : "heavy"] +=
            now.mass(i) * inner(now.velocity(i), now.velocity(i)) / (3 * kEach);
      }
    });
    // A centre of mass at rest takes m/M of each bead's kT.
    const double share = integrator == Integrator::gjf ? 0 : 1.0 / (11 * kEach);
    check_agrees("light", mean_of(found.at("light")), {1 - share, 0});
    check_agrees("heavy", mean_of(found.at("heavy")), {1 - 10 * share, 0});
  }
}

TEST_CASE("G-JF samples a harmonic well exactly, up to its stability limit") {
  constexpr double kTrap = 8;
  constexpr double kMass = 2;  // omega = 2
  for (const double dt : {0.1, 0.5, 0.9, 0.99}) {
    CAPTURE(dt);
    System system = brownian_gas({4, 4, 4}, kMass, 3, dt);
    system.model().trap_k = kTrap;
    for (int k = 0; k < 200; ++k) system.add({2, 2, 2}, {});
    const Averaged found = Simulation(system).step(300).average(2000 * dt, 2 * dt);
    // k <x^2> / 2 = kT / 2 along each axis
    check_agrees("energy", mean_of(found.at("external_energy")), {1.5 * system.model().kT, 0});
  }
}

TEST_CASE("G-JF diffuses with D = kT/gamma at any time step") {
  constexpr int kWalkers = 4000;
  constexpr int kSteps = 100;
  constexpr double kMass = 1.5;
  constexpr double kFriction = 2;
  for (const double dt : {0.1, 1.0, 5.0}) {
    CAPTURE(dt);
    const System start = brownian_gas({30, 30, 30}, kMass, kFriction, dt).fill(kWalkers);
    const System end = Simulation(start).step(kSteps).state();
    Vectors moves = positions_of(end);
    for (std::size_t i = 0; i < moves.size(); ++i) moves[i] = moves[i] - start.position(i);
    // <r^2> = 6 D (t - m/gamma), once the first velocity is forgotten. A mean of n squared
    // Gaussians has the relative error sqrt(2/n).
    const double found =
        std::pow(root_mean_square(moves), 2) / (6 * (kSteps * dt - kMass / kFriction));
    check_agrees("D", {found, found * std::sqrt(2.0 / (3 * kWalkers))},
                 {start.model().kT / kFriction, 0});
  }
}

TEST_CASE("a friction that varies leaves the density uniform at small dt, in each convention") {
  constexpr int kWalkers = 1000;
  constexpr int kSnapshots = 10;
  for (const Convention convention : {Convention::gjf, Convention::ito, Convention::stratonovich}) {
    CAPTURE(convention);
    // The bias is of the order of variation gamma dt / 4m = 0.002. Density ~ 1/gamma gives -0.5.
    System system = brownian_gas({8, 8, 3}, 1, 1, 0.01).fill(kWalkers);
    system.settings.scheme.friction_variation = 0.8;
    system.settings.scheme.convention = convention;
    Simulation simulation(system);
    double mode = 0;
    for (int snapshot = 0; snapshot < kSnapshots; ++snapshot) {
      for (const Vector& r : positions_of(simulation.run(3).state()))
        mode += std::sin(2 * kPi * r[2] / 3) / (kWalkers * kSnapshots);
    }
    // A sine has the variance 1/2. Between snapshots it decays by exp(-k^2 D (t - m/gamma)) < 1%.
    check_agrees("<sin>", {mode, std::sqrt(0.5 / (kWalkers * kSnapshots))}, {});
  }
}

}  // namespace dissipa::test

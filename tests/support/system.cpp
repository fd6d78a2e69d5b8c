#include "support/system.hpp"

#include <cmath>

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/forces/styles.hpp"

namespace dissipa::test {

System::System(const Vector& box, int species_count) {
  model().box.length = box;
  for (int s = 0; s < species_count; ++s) model().species.push_back({std::to_string(s + 1)});
  model().pairs.assign(model().species.size() * model().species.size(), {25, 4.5, 1});
  global.momentum_unit = 0x1p-36;
  use(Integrator::dpd_de, 0.02);
}

System& System::use(Integrator integrator, double dt) {
  settings.scheme.integrator = integrator;
  settings.scheme.dt = dt;
  const bool has_own = integrator == Integrator::gjf || integrator == Integrator::pnhl;
  settings.scheme.friction = has_own ? model().pair(0, 0).gamma : 0;
  return *this;
}

System& System::set_all(double PairCoefficients::*coefficient, double value) {
  for (PairCoefficients& pair : model().pairs) pair.*coefficient = value;
  return *this;
}

void System::set_pair(std::size_t i, std::size_t j, const PairCoefficients& coefficients) {
  const std::size_t count = model().species.size();
  model().pairs[i * count + j] = model().pairs[j * count + i] = coefficients;
}

std::int64_t System::add(const Vector& position, const Vector& velocity, int species) {
  Particle particle;
  particle.id = static_cast<std::int64_t>(particles.size());
  particle.species = species;
  for (int axis = 0; axis < 3; ++axis) {
    particle.position[axis] = model().box.to_fixed(axis, position[axis]);
    particle.momentum[axis] =
        std::llrint(model().species[species].mass * velocity[axis] / global.momentum_unit);
  }
  particle.position[0] -= image_of(particle.position[2]) * model().flow.start_offset;
  ++model().species[species].count;
  particles.push_back(particle);
  return particle.id;
}

std::int64_t System::add_thermal(const Vector& position, int species) {
  Vector velocity{};
  for (double& v : velocity)
    v = random.gaussian() * std::sqrt(model().kT / model().species[species].mass);
  return add(position, velocity, species);
}

void System::add_bond(std::int64_t a, std::int64_t b, int type) {
  topology.bonds.push_back({{a, b}, type});
  ++model().bond_count;
}

void System::add_angle(std::int64_t a, std::int64_t vertex, std::int64_t b, int type) {
  topology.angles.push_back({{a, vertex, b}, type});
  ++model().angle_count;
}

Vector System::random_place() {
  Vector place = model().box.length;
  for (double& x : place) x *= random.uniform();
  return place;
}

System& System::fill(int count) {
  for (int k = 0; k < count; ++k)
    add_thermal(random_place(), k % static_cast<int>(model().species.size()));
  return *this;
}

void System::add_chain(int beads, double bond_length) {
  const auto in_turn = [](int k, const auto& list) { return k % static_cast<int>(list.size()); };
  Vector place = random_place();
  for (int k = 0; k < beads; ++k) {
    const std::int64_t id = add_thermal(place, in_turn(k, model().species));
    if (k > 0) add_bond(id - 1, id, in_turn(k, model().bond_types));
    if (k > 1 && !model().angle_types.empty())
      add_angle(id - 2, id - 1, id, in_turn(k, model().angle_types));
    Vector step = random.unit_vector();
    const double z = place[2] + bond_length * step[2];
    if (model().walls && (z < 0 || z >= model().box.length[2])) step[2] = -step[2];
    for (int axis = 0; axis < 3; ++axis) place[axis] += bond_length * step[axis];
  }
}

double System::shear_offset(double at) const {
  return model().box.unwrapped(0, model().flow.start_offset) +
         model().flow.shear_rate * model().box.length[2] * at;
}

Vector System::position(std::size_t i) const {
  Vector r{};
  for (int axis = 0; axis < 3; ++axis)
    r[axis] = model().box.unwrapped(axis, particles[i].position[axis]);
  r[0] += image_of(particles[i].position[2]) * shear_offset(time());
  return r;
}

Vector System::velocity(std::size_t i) const {
  Vector v{};
  for (int axis = 0; axis < 3; ++axis)
    v[axis] = static_cast<double>(particles[i].momentum[axis]) * global.momentum_unit / mass(i);
  v[0] += image_of(particles[i].position[2]) * model().flow.shear_rate * model().box.length[2];
  return v;
}

BondType morse_bond(double depth, double alpha, double r0) {
  const auto style = static_cast<BondStyle>(find_style("bond", "morse").value());
  return {"morse", style, 0, r0, 0, {{"depth", depth}, {"alpha", alpha}}};
}

AngleStyle cosine_squared() {
  return static_cast<AngleStyle>(find_style("angle", "cosine/squared").value());
}

System with_regular_angles(System system) {
  for (AngleType& type : system.model().angle_types)
    type.style = type.theta0 == kPi ? AngleStyle::cosine : cosine_squared();
  return system;
}

System paper_fluid() { return System({5, 5, 5}).fill(500); }

std::vector<Integrator> all_integrators() {
  std::vector<Integrator> all;
  all.reserve(kIntegratorNames.size());
  for (std::size_t k = 0; k < kIntegratorNames.size(); ++k)
    all.push_back(static_cast<Integrator>(k));
  return all;
}

namespace {

constexpr Vector kScenarioBox = {4.2, 4.6, 5.3};

System scenario_mixture(int species_count) {
  System system(kScenarioBox, species_count);
  for (int i = 0; i < species_count; ++i) {
    system.model().species[i].mass = 0.7 + 2 * system.random.uniform();
    for (int j = 0; j <= i; ++j) {
      system.set_pair(i, j,
                      {15 + 30 * system.random.uniform(), 2 + 6 * system.random.uniform(),
                       0.7 + 0.33 * system.random.uniform()});
    }
  }
  return system;
}

/// Chains with every style of bond and angle, a ring and a star, in a solvent.
System scenario_melt(System system, int exclude) {
  Model& model = system.model();
  model.exclude = exclude;
  model.bond_types = {{"1", BondStyle::harmonic, 4, 0, 0},
                      {"2", BondStyle::harmonic, 60, 0.6, 0},
                      {"3", BondStyle::fene, 25, 0.3, 1.6}};
  model.angle_types = {{"1", AngleStyle::cosine, 3, kPi},
                       {"2", AngleStyle::harmonic, 2, 2.1},
                       {"3", AngleStyle::cosine, 2, 1.6},
                       {"4", AngleStyle::harmonic, 0.5, kPi}};
  system.add_chain(4, 0.6);
  system.add_bond(3, 0);
  Vector place = {2, 2.3, 2.6};
  const std::int64_t hub = system.add_thermal(place);
  for (int arm = 0; arm < 6; ++arm) {
    place[arm % 3] += arm < 3 ? 0.3 : -0.4;
    system.add_bond(hub, system.add_thermal(place));
  }
  for (int chain = 0; chain < 20; ++chain) system.add_chain(8, 0.6);
  return system.fill(110);
}

/// Morse bonds and squared cosines among other styles, and a Morse term that reaches beyond the
/// soft force, but not between the first species.
System scenario_morse() {
  System system = scenario_mixture(2);
  Model& model = system.model();
  model.exclude = 1;
  model.bond_types = {morse_bond(6, 1.5, 0.6), {"2", BondStyle::harmonic, 20, 0.5, 0}};
  model.angle_types = {{"1", cosine_squared(), 4, 2.1}, {"2", AngleStyle::cosine, 2, kPi}};
  model.pair_terms = {{"morse",
                       {{"depth", {0, 0.6, 0.6, 0.4}},
                        {"alpha", {0, 1.5, 1.5, 2}},
                        {"r0", {0, 0.8, 0.8, 0.6}},
                        {"cutoff", {0, 1.3, 1.3, 0.6}}}}};
  for (int chain = 0; chain < 20; ++chain) system.add_chain(8, 0.6);
  system.fill(110);
  return system;
}

System scenario_sheared(System system) {
  system.model().flow.shear_rate = 0.7;
  system.model().flow.start_offset = kBoxPeriod / 17 * 16;
  return system;
}

}  // namespace

std::vector<Scenario> feature_scenarios(Integrator integrator) {
  std::vector<Scenario> all;
  const auto add = [&](const char* name, System system) {
    all.push_back({name, system.use(integrator, 0.03)});
  };
  add("plain", System(kScenarioBox).fill(300));

  System units({6.3, 6.9, 7.9});
  units.model().kT = 1.7;
  units.model().seed = 0xFEDCBA9876543210;
  units.model().species[0].mass = 2.3;
  units.set_pair(0, 0, {18, 7, 1.5});
  add("other units", units.fill(300));

  add("mixture", scenario_mixture(3).fill(300));
  add("40 species", scenario_mixture(40).fill(300));
  add("molecules", scenario_melt(System(kScenarioBox), 0));
  add("exclusions", scenario_melt(scenario_mixture(2), 3));
  add("Morse", scenario_morse());

  System frozen = scenario_mixture(3);
  frozen.model().species[1].frozen = true;
  frozen.model().species[2].acceleration = {0.4, 0, 0};
  add("frozen", scenario_melt(frozen, 1));

  System pushed = scenario_mixture(2);
  pushed.model().flow.periodic_poiseuille = 0.3;
  pushed.model().species[1].acceleration = {0.2, -0.5, 0.1};
  add("body forces", pushed.fill(300));

  // Ids that differ in their high bits alone, in their low bits alone, and in both.
  System wide = scenario_mixture(2).fill(300);
  for (Particle& p : wide.particles) p.id = (p.id / 10 << 34) + p.id % 10 * 200'000'003;
  add("wide tags", wide);

  System channel = scenario_mixture(2);
  channel.model().walls = Walls{-0.5, 1};
  channel.model().species[0].acceleration = {0.1, 0, 0};
  add("walls", scenario_melt(channel, 2));

  if (integrator == Integrator::gjf) {
    System trapped = scenario_mixture(2);
    trapped.model().trap_k = 1.5;
    add("trap", scenario_melt(trapped, 0));
  } else {
    add("shear", scenario_sheared(System(kScenarioBox)).fill(300));
    add("sheared melt", scenario_melt(scenario_sheared(scenario_mixture(3)), 2));
  }
  return all;
}

}  // namespace dissipa::test

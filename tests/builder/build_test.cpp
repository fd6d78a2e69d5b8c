#include <cmath>

#include "dissipa/detail/builder/chain.hpp"
#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/forces/momentum_unit.hpp"
#include "support/input_fixture.hpp"

namespace dissipa::input_test {
namespace {

std::string in_box(const std::string& sections) {
  return "[system]\nbox = 8 8 12\n" + std::string(kForcesAndRun) + sections;
}

constexpr const char* kMixture = R"(
[molecule.comb]
count = 7
chain = [A2 (B3)]4
region = z 2 9
[molecule.lipid]
count = 11
chain = H (B2) B2
layout = bilayer
region = z 4 8
[species.W]
count = 301
mass = 10
[species.F]
count = 40
frozen = yes
region = sphere 0 0 6 2
[bond]
k = 100
r0 = 0.5
[angle.B-B-B]
k = 20
)";

Vector arm_between(const Model& model, const Start& start, std::int64_t from, std::int64_t to) {
  const std::vector<Particle>& beads = start.configuration.particles;
  Vector arm{};
  for (int axis = 0; axis < 3; ++axis) {
    arm[axis] = model.box.unwrapped(axis, beads[to].position[axis] - beads[from].position[axis]);
  }
  return arm;
}

double length_of(const Vector& v) { return std::hypot(v[0], v[1], v[2]); }

}  // namespace

TEST_CASE("the builder makes the same system on any number of ranks", "[mpi]") {
  const Folder folder;
  check_same_as_on_one_rank(folder, fluid());
  check_same_as_on_one_rank(folder, in_box(kMixture));
  check_same_as_on_one_rank(folder, replaced(fluid(), "500", "1"));
  check_same_as_on_one_rank(folder,
                            in_box("[molecule.m]\ncount = 1\nchain = A100\n[bond]\nk = 4\n"));
}

TEST_CASE("a built system has its counts, and exactly no momentum", "[mpi]") {
  const Communicator comm;
  const Input input = Folder().read(in_box(kMixture));
  const Model& model = input.settings.model;
  const Start start = input.make_start();
  std::vector<std::int64_t> counts(5);
  std::vector<std::int64_t> momentum(3);
  for (const Particle& p : start.configuration.particles) {
    ++counts.at(p.species);
    for (int axis = 0; axis < 3; ++axis) momentum[axis] += p.momentum[axis];
    if (model.species[p.species].frozen) CHECK(p.momentum == std::array<std::int64_t, 3>{});
  }
  comm.sum(counts.data(), counts.size());
  comm.sum(momentum.data(), momentum.size());
  CHECK(counts == std::vector<std::int64_t>{7 * 8, 7 * 12 + 11 * 4, 40, 11, 301});  // A B F H W
  for (std::size_t s = 0; s < counts.size(); ++s) CHECK(model.species[s].count == counts[s]);
  CHECK(momentum == std::vector<std::int64_t>(3));
  CHECK(model.bond_count == 7 * 19 + 11 * 4);
  CHECK(model.angle_count == 7 * 4);
  CHECK(comm.sum(static_cast<std::int64_t>(start.topology.bonds.size())) == model.bond_count);
  CHECK(comm.sum(static_cast<std::int64_t>(start.topology.angles.size())) == model.angle_count);
  CHECK(start.configuration.global.momentum_unit == momentum_unit(model, input.settings.scheme));
}

TEST_CASE("positions are uniform and velocities Maxwellian for each mass") {
  constexpr double kEach = 10000;
  const Input input =
      Folder().read(in_box("[species.A]\ncount = 10000\n[species.B]\ncount = 10000\nmass = 10\n"),
                    {"--system.kT=2"});
  const Model& model = input.settings.model;
  const Start start = input.make_start();
  std::array<double, 2> second{};
  Vector fourth{};
  double mixed = 0;
  std::array<double, 64> cells{};
  for (const Particle& p : start.configuration.particles) {
    int cell = 0;
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const double momentum =
          static_cast<double>(p.momentum[axis]) * start.configuration.global.momentum_unit;
      const double reduced = momentum * momentum / (model.species[p.species].mass * model.kT);
      second.at(p.species) += reduced / (3 * kEach);
      fourth[axis] += reduced * reduced / (2 * kEach);
      product *= reduced;
      cell = 4 * cell + static_cast<int>(4 * p.position[axis] / kBoxPeriod);
    }
    ++cells.at(cell);
    mixed += product / (2 * kEach);
  }
  // 4.5 sigma. A unit Gaussian's square has variance 2 and its fourth power 96; chi^2 has 2 x 63.
  for (const double mean : second) CHECK(std::abs(mean - 1) < 4.5 * std::sqrt(2 / (3 * kEach)));
  for (const double mean : fourth) CHECK(std::abs(mean - 3) < 4.5 * std::sqrt(96 / (2 * kEach)));
  CHECK(std::abs(mixed - 1) < 4.5 * std::sqrt(26 / (2 * kEach)));  // independent axes: 3^3 - 1
  double chi_squared = 0;
  for (const double count : cells) chi_squared += std::pow(count - kEach / 32, 2) / (kEach / 32);
  CHECK(std::abs(chi_squared - 63) < 4.5 * std::sqrt(126));
}

TEST_CASE("a lone particle keeps its velocity, and the seed changes the start") {
  const Folder folder;
  CHECK(folder.read(fluid(), {"--system.particles=1"})
            .make_start()
            .configuration.particles.at(0)
            .momentum[0] != 0);
  CHECK((numbers_of(folder.read(fluid()).make_start()) !=
         numbers_of(folder.read(fluid(), {"--system.seed=2"}).make_start())));
}

TEST_CASE("chains branch and repeat") {
  const auto parents = [](const std::string& text) {
    std::vector<std::string> names = {"C1"};
    std::vector<int> list;
    for (const Chain::Bead& bead : parse_chain(text, names).beads) list.push_back(bead.parent);
    return list;
  };
  CHECK(parents("A2 B") == std::vector<int>{-1, 0, 1});
  CHECK(parents("A (B2) A") == std::vector<int>{-1, 0, 1, 0});
  CHECK(parents("A (B2)3") == std::vector<int>{-1, 0, 1, 0, 3, 0, 5});
  CHECK(parents("[A (B (A) A)]2") == std::vector<int>{-1, 0, 1, 1, 0, 4, 5, 5});
  CHECK(parents("C1*2 C1") == std::vector<int>{-1, 0, 1});
}

TEST_CASE("a bond takes its molecule's type, or its species', or the default") {
  const Input input =
      Folder().read(in_box("[molecule.a]\ncount = 1\nchain = A2 B\n[molecule.b]\ncount = 1\nchain "
                           "= A B2\nbond = stiff\nangle = none\n"
                           "[bond]\nk = 4\nr0 = 0.25\n[bond.b-a]\nk = 8\n[bond.stiff]\nstyle = "
                           "fene\nk = 30\nr-max = 1.5\n[angle]\nk = 2\ntheta0 = 90\n"));
  const Model& model = input.settings.model;
  const Topology topology = input.make_start().topology;
  std::vector<double> stiffness;
  stiffness.reserve(topology.bonds.size());
  for (const Bond& bond : topology.bonds) stiffness.push_back(model.bond_types.at(bond.type).k);
  CHECK(stiffness == std::vector<double>{4, 8, 30, 30});
  CHECK(model.bond_types.back().style == BondStyle::fene);
  CHECK(model.bond_types.back().r0 == 0.25);
  REQUIRE(topology.angles.size() == 1);
  CHECK(topology.angles[0].beads == std::array<std::int64_t, 3>{0, 1, 2});
  CHECK(model.angle_types.at(0).theta0 == kPi / 2);
  CHECK(topology.molecules == std::vector<std::int64_t>{1, 1, 1, 2, 2, 2});
}

TEST_CASE("molecules start whole, near their bond length and their angle") {
  const Input input =
      Folder().read(in_box("[molecule.m]\ncount = 20\nchain = A30\n[bond]\nk = 400\nr0 = "
                           "1\n[angle]\nk = 3000\ntheta0 = 120\n"));
  const Model& model = input.settings.model;
  const Start start = input.make_start();
  for (const Angle& angle : start.topology.angles) {
    const Vector u = arm_between(model, start, angle.beads[1], angle.beads[0]);
    const Vector v = arm_between(model, start, angle.beads[1], angle.beads[2]);
    REQUIRE(std::abs(length_of(u) - 1) < std::sqrt(1.0 / 400));  // the thermal spread
    const double cosine = (u[0] * v[0] + u[1] * v[1] + u[2] * v[2]) / length_of(u) / length_of(v);
    REQUIRE(std::abs(std::acos(cosine) - 2 * kPi / 3) < 2 * std::sqrt(1.0 / 3000));
  }
  const std::vector<Particle>& beads = start.configuration.particles;
  CHECK(std::any_of(beads.begin(), beads.end(),
                    [](const Particle& p) { return image_of(p.position[0]) != 0; }));
}

TEST_CASE("beads keep to their regions and between walls") {
  const Input input = Folder().read(in_box(
      "[walls]\naxis = z\n[species.F]\ndensity = 6\nfrozen = yes\nregion = cylinder y 0 6 2\n"
      "[species.S]\ndensity = 10\nregion = z 6 12 sphere 4 4 6 3\n"
      "[molecule.m]\ncount = 50\nchain = P40\nregion = outside cylinder y 0 6 2\n[bond]\nk = "
      "4\n[angle]\nk = 50\n"));
  const Model& model = input.settings.model;
  CHECK(std::abs(static_cast<double>(model.species[0].count) - 6 * kPi * 4 * 8) < 1);
  CHECK(std::abs(static_cast<double>(model.species[2].count) - 10 * kPi * 18) < 1);
  int beyond_the_face = 0;
  for (const Particle& p : input.make_start().configuration.particles) {
    const double x = model.box.wrapped(0, p.position[0]);
    const double z = model.box.wrapped(2, p.position[2]);
    const bool in_cylinder = std::hypot(std::min(x, 8 - x), z - 6) <= 2;
    REQUIRE(image_of(p.position[2]) == 0);
    if (p.species == 2) {
      REQUIRE((z >= 6 && std::hypot(x - 4, model.box.wrapped(1, p.position[1]) - 4, z - 6) <= 3));
    } else {
      REQUIRE(in_cylinder == (p.species == 0));
    }
    beyond_the_face += p.species == 0 && x > 4 ? 1 : 0;
  }
  CHECK(std::abs(beyond_the_face - 603 / 2.0) < 4.5 * std::sqrt(603 / 4.0));  // binomial
}

TEST_CASE("a bilayer has two leaflets with their heads outside") {
  const Input input =
      Folder().read(in_box("[molecule.l]\ncount = 81\nchain = H T3\nlayout = bilayer\nregion = z 4 "
                           "8\n[bond]\nk = 128\nr0 = 0.5\n"));
  int upper_heads = 0;
  for (const Particle& p : input.make_start().configuration.particles) {
    const double height = input.settings.model.box.unwrapped(2, p.position[2]) - 6;
    REQUIRE(std::abs(std::abs(height) - (1.75 - 0.5 * static_cast<double>(p.id % 4))) < 1e-6);
    upper_heads += p.species == 0 && height > 0 ? 1 : 0;
  }
  CHECK(upper_heads == 41);
}

TEST_CASE("a system that cannot be built is refused") {
  const std::string chain = "[bond]\nk = 4\n[molecule.m]\ncount = 2\nchain = ";
  const std::string beads = "[species.A]\ncount = 5\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {chain + "A0", "in.ini:13: molecule.m.chain: a count must be at least 1"},
      {chain + "A (B", "not closed"},
      {chain + "(A B)5", "must follow a bead"},
      {chain + "A ()", "empty"},
      {chain + "5A", "cannot read '5A'"},
      {chain + "A5B5", "put a space between blocks"},
      {chain + "[[A1000]1000]1000", "1000000 beads at most"},
      {chain + "A (B)65", "64 branches"},
      {chain + "A2\nbond = soft", "no section '[bond.soft]'"},
      {chain + "A2\nlayout = bilayer", "give molecule.m.region"},
      {chain + "A2\n[bond.1]\nk = 1", "bond.1: no bond has this type"},
      {chain + "A2\n[bond]\nr0 = 4", "bond.r0: a bond joins nearest images"},
      {chain + "A2\n[bond]\nstyle = fene", "bond.r-max is missing"},
      {chain + "A3\n[angle]\ntheta0 = 90", "angle.k is missing"},
      {chain + "A3\n[angle]\nk = 1\ntheta0 = 181", "between 0 and 180"},
      {replaced(chain, "2", "1e12") + "A100", "molecule.m.count: makes more than the limit"},
      {"[molecule.m]\ncount = 2\nchain = A2", "bond.k is missing"},
      {beads + "region = z 0 13", "z = 13 is outside the box"},
      {beads + "region = z 3 1", "lower bound"},
      {beads + "region = z 0 1 z 2 3", "holds next to nothing"},
      {beads + "region = outside z 0 12", "holds next to nothing"},
      {beads + "region = cube 1", "'cube' is not a shape"},
      {beads + "region = sphere 1 1 1", "ends too soon"},
      {beads + "[pair.A-C]\na = 1", "there is no species 'C', only A"},
      {beads + "[pair.AA]\na = 1", "named by two species"},
      {beads + "[species.B]\ncount = 1\n[pair.A-B]\na = 1\n[pair.B-A]\na = 2", "given twice"},
      {beads + "[species.B]\nmass = 2", "species.B.count is missing"},
      {beads + "[species.B]\ncount = rest", "needs a total"},
      {beads + "[species.B]\ncount = 1\nfrozen = yes\nacceleration = 1 0 0", "does not move"},
      {beads + "[system]\nparticles = 4", "the species and molecules hold 5"},
      {"[species.1]\ncount = 5", "starts with a letter"},
      {"[species.A]\ncount = 0", "every count is 0"}};
  const Folder folder;
  for (const auto& [sections, message] : cases)
    check_holds(folder.refusal(in_box(sections)), message);
}

}  // namespace dissipa::input_test

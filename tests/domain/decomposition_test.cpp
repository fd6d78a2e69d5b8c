#include "dissipa/detail/domain/decomposition/decomposition.hpp"

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "support/checks.hpp"

namespace dissipa::test {
namespace {

/// Clumps of `each` particles within `radius` of random places.
System clumps(const Vector& box, int count, int each, double radius) {
  System system(box);
  for (int clump = 0; clump < count; ++clump) {
    const Vector centre = clump == 0 ? Vector{} : system.random_place();
    for (int k = 0; k < each; ++k) {
      const double distance = radius * std::cbrt(system.random.uniform());
      system.add_thermal(centre + system.random.unit_vector() * distance);
    }
  }
  return system;
}

/// A cubic lattice from the origin, whose points are moved by up to `jitter`.
System lattice(const std::array<int, 3>& points, double spacing, double jitter) {
  System system({points[0] * spacing, points[1] * spacing, points[2] * spacing});
  for (int k = 0; k < points[0] * points[1] * points[2]; ++k) {
    const std::array<int, 3> at = {k % points[0], k / points[0] % points[1],
                                   k / points[0] / points[1]};
    system.add_thermal(Vector{at[0] * spacing, at[1] * spacing, at[2] * spacing} +
                       system.random.unit_vector() * jitter);
  }
  return system;
}

std::vector<Scenario> awkward_boxes() {
  System two({4, 4, 4});
  two.add_thermal({0.1, 3.9, 0.2});
  two.add_thermal({3.8, 0.3, 3.7});
  System one_spot = two;
  one_spot.add_thermal({2, 2, 2});
  one_spot.add_thermal({2, 2, 2});
  return {{"one particle", System({4, 4, 4}).fill(1)},
          {"two particles across a corner", two},
          {"two particles on one spot", one_spot},
          {"two cutoffs", System({2, 2, 2}).fill(60)},
          {"just over two cutoffs", System({2.001, 2.01, 2.999}).fill(60)},
          {"long in x", System({40, 2, 2.5}).fill(300)},
          {"long in y", System({2.5, 40, 2}).fill(300)},
          {"long in z", System({2, 2.5, 40}).fill(300)},
          {"flat", System({9, 8, 2}).fill(300)},
          {"dilute", clumps({60, 70, 50}, 60, 3, 0.7)},
          {"dilute and very long", clumps({3000, 3, 3}, 40, 4, 0.7)},
          {"one dense clump, and empty ranks", clumps({9, 9, 9}, 1, 200, 1)},
          {"a lattice on the cell faces", lattice({8, 6, 6}, 0.5, 0)},
          {"a lattice about the cell faces", lattice({4, 5, 6}, 1, 3e-4)},
          {"pairs at half of the box", lattice({4, 4, 4}, 0.5, 3e-4)}};
}

Settings settings_of_box(const Vector& box) { return System(box).fill(1).settings; }

}  // namespace

TEST_CASE("the search finds all pairs, once each, in awkward boxes", "[mpi]") {
  for (Scenario& scenario : awkward_boxes()) {
    const std::vector<std::array<int, 3>> grids = rank_grids(scenario.system);
    const std::vector<VectorUnit> units = usable_vector_units();
    for (std::size_t k = 0; k < std::max(grids.size(), units.size()); ++k) {
      const Execution execution{grids[k % grids.size()], units[k % units.size()]};
      CAPTURE(scenario.name, execution.rank_grid, name_of(execution.vectors));
      scenario.system.settings.execution = execution;
      scenario.system.model().flow.start_offset = 0;
      check_statics(scenario.system);
      if (k % 3 != 0) continue;
      INFO("with displaced images");
      scenario.system.model().flow.start_offset = kBoxPeriod / 8;
      check_statics(scenario.system);
    }
  }
}

TEST_CASE("the search finds all pairs in boxes of random shape", "[mpi]") {
  RandomSequence random(7, Stream::start_position, 1);
  for (int trial = 0; trial < 30; ++trial) {
    const double cutoff = 0.3 + 3 * random.uniform();
    Vector box{};
    for (double& length : box) length = cutoff * (2 + 7 * std::pow(random.uniform(), 3));
    System system(box);
    system.random = random;
    system.set_all(&PairCoefficients::cutoff, cutoff)
        .fill(1 + static_cast<int>(random.bits() % 150));
    if (trial % 2 == 0)
      system.model().flow.start_offset = static_cast<Coordinate>(random.bits() % 64) << 30U;
    const std::vector<std::array<int, 3>> grids = rank_grids(system);
    const std::vector<VectorUnit> units = usable_vector_units();
    system.settings.execution = {grids[random.bits() % grids.size()], units[trial % units.size()]};
    CAPTURE(trial, box, cutoff, system.settings.execution.rank_grid);
    check_statics(system);
  }
}

TEST_CASE("awkward boxes give the same bits on any ranks", "[mpi]") {
  std::size_t turn = 0;
  for (Scenario& scenario : awkward_boxes()) {
    for (const Integrator integrator : {Integrator::dpd_de, Integrator::shardlow}) {
      for (const double shear_rate : {0.0, 0.3}) {
        CAPTURE(scenario.name, name_of(integrator), shear_rate);
        scenario.system.model().flow.shear_rate = shear_rate;
        check_same_bits(scenario.system.use(integrator, 0.01), 2, turn++);
      }
    }
  }
}

TEST_CASE("particles and bonded beads may cross several bricks in a step", "[mpi]") {
  std::size_t turn = 0;
  for (const Integrator integrator :
       {Integrator::dpd_de, Integrator::groot_warren, Integrator::aboba}) {
    for (const double shear_rate : {0.0, 0.5}) {
      for (const Vector& box : {Vector{8, 3, 3}, Vector{3, 3, 8}}) {
        CAPTURE(name_of(integrator), shear_rate, box);
        System system(box);
        system.model().kT = 900;  // a step of 0.05 is 1.5 cutoffs along each axis, and up to 6
        system.model().flow.shear_rate = shear_rate;
        system.model().bond_types = {{"1", BondStyle::harmonic, 4, 0, 0}};
        system.model().exclude = 2;
        for (int chain = 0; chain < 10; ++chain) system.add_chain(5, 0.5);
        system.fill(50).use(integrator, 0.05);
        check_same_bits(system, 6, turn++);
      }
    }
  }
}

TEST_CASE("on any number of ranks, bricks tile the box and neighbours know each other") {
  for (const int ranks : {1, 2, 5, 7, 12, 13, 27, 31, 64}) {
    for (const Vector& box : {Vector{4, 4, 4}, Vector{90, 2, 3}, Vector{30, 31, 2}}) {
      for (const double shear_rate : {0.0, 0.1}) {
        CAPTURE(ranks, box, shear_rate);
        Settings settings = settings_of_box(box);
        settings.model.flow.shear_rate = shear_rate;
        double volume = 0;
        int misplaced = 0;
        std::multiset<std::array<int, 3>> links;
        std::multiset<std::array<int, 3>> returns;
        for (int rank = 0; rank < ranks; ++rank) {
          const Decomposition brick(settings, rank, ranks);
          for (const HaloLink& link : brick.halo_links()) {
            links.insert({rank, link.rank, link.image});
            returns.insert({link.rank, rank, -link.image});
          }
          for (const int partner : brick.migration_partners()) {
            links.insert({rank, partner, 9});
            returns.insert({partner, rank, 9});
          }
          if (brick.is_idle()) continue;
          double share = 1;
          std::array<Site, 2> corners{};
          for (int axis = 0; axis < 3; ++axis) {
            share *= static_cast<double>(brick.extent(axis)) / kSitePeriod;
            corners[0][axis] = static_cast<std::uint32_t>(brick.lower(axis));
            corners[1][axis] =
                static_cast<std::uint32_t>(brick.lower(axis) + brick.extent(axis) - 1);
          }
          volume += share;
          for (const Site& corner : corners) misplaced += brick.owner(corner) != rank ? 1 : 0;
        }
        CHECK(std::abs(volume - 1) < 1e-12);
        CHECK(misplaced == 0);
        CHECK(bool(links == returns));
      }
    }
  }
}

TEST_CASE("a rank's neighbours do not grow with the number of ranks") {
  for (const int side : {4, 10, 20}) {
    const Settings settings = settings_of_box({20.0 * side, 20.0 * side, 20.0 * side});
    const Decomposition brick(settings, 0, side * side * side);
    CHECK(brick.halo_links().size() == 26);
    CHECK(brick.migration_partners().size() == 26);
  }
}

TEST_CASE("the grid of ranks suits the box, and one that does not fit is refused") {
  using Grid = std::array<int, 3>;
  CHECK(choose_rank_grid(settings_of_box({100, 4, 4}), 7) == Grid{7, 1, 1});
  CHECK(choose_rank_grid(settings_of_box({4, 100, 4}), 7) == Grid{1, 7, 1});
  CHECK(choose_rank_grid(settings_of_box({30, 30, 30}), 27) == Grid{3, 3, 3});

  Settings settings = settings_of_box({2, 3, 2.5});
  const auto refusal = [&settings](int ranks) -> std::string {
    try {
      plan_engine(settings, ranks);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  CHECK(refusal(11).empty());
  CHECK(mentions(refusal(13), "at most 12 fit"));
  settings.execution.rank_grid = {1, 3, 2};
  CHECK(plan_engine(settings, 6).rank_grid == Grid{1, 3, 2});
  CHECK(mentions(refusal(4), "run.ranks asks for 1 x 3 x 2 ranks, but the job has 4"));
  settings.execution.rank_grid = {3, 1, 2};
  CHECK(mentions(refusal(6), "3 ranks along x"));
}

}  // namespace dissipa::test

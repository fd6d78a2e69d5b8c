#include "dissipa/detail/builder/build.hpp"

#include <algorithm>
#include <cmath>

#include "dissipa/detail/builder/velocities.hpp"
#include "dissipa/detail/core/exact_math.hpp"

namespace dissipa {
namespace {

Vector weighted_sum(double a, const Vector& u, double b, const Vector& v) {
  return {a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]};
}

double inner_product(const Vector& u, const Vector& v) {
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

Vector direction_of(const Vector& v) {
  const double length = std::sqrt(inner_product(v, v));
  return length > 1e-9 ? weighted_sum(1 / length, v, 0, v) : Vector{1, 0, 0};
}

Vector random_normal_to(const Vector& axis, RandomSequence& random) {
  const Vector any = random.unit_vector();
  return direction_of(weighted_sum(1, any, -inner_product(any, axis), axis));
}

// The likeliest length of a harmonic bond, where k r (r - r0) = 2 kT, within what the bond allows.
double starting_bond_length(const BondType& bond, const Model& model) {
  const double side = *std::min_element(model.box.length.begin(), model.box.length.end());
  double length = std::min(bond.r0 + model.max_cutoff(), 0.499 * side);
  if (bond.style == BondStyle::fene) length = std::min(length, bond.r0 + bond.r_max / 2);
  if (bond.k == 0) return length;
  return std::min(length, (bond.r0 + std::sqrt(bond.r0 * bond.r0 + 8 * model.kT / bond.k)) / 2);
}

// Places one copy of a component, as a function of the seed and the copy's first id.
class Placer {
 public:
  Placer(const Component& component, const Model& model)
      : component_(component),
        model_(model),
        positions_(component.beads.size()),
        directions_(component.beads.size()) {
    for (const BondType& bond : model.bond_types)
      lengths_.push_back(starting_bond_length(bond, model));
    for (const AngleType& angle : model.angle_types) {
      // Two sideways components, each with the variance kT/k.
      const double spread = angle.k > 0 ? std::sqrt(3 * model.kT / angle.k) : 1e3;
      bends_.push_back({-exact_cos(angle.theta0), exact_sin(angle.theta0), spread});
    }
    std::vector<int> depths;
    for (const Component::Bead& bead : component.beads) {
      depths.push_back(bead.parent < 0 ? 0 : depths[bead.parent] + 1);
      layers_ = std::max(layers_, depths.back() + 1);
    }
  }

  const std::vector<Position>& place(std::int64_t copy, std::int64_t first_id) {
    RandomSequence random(model_.seed,
                          component_.is_molecule ? Stream::start_molecule : Stream::start_position,
                          first_id);
    if (component_.is_bilayer) {
      stand_in_leaflet(copy, random);
    } else {
      positions_[0] = component_.region.draw(random);
      for (std::size_t i = 1; i < positions_.size(); ++i) walk_to(i, random);
    }
    return positions_;
  }

 private:
  struct Bend {
    double forward;
    double sideways;
    double spread;
  };

  void step_to(std::size_t i, const Vector& step) {
    const Position& parent = positions_[component_.beads[i].parent];
    for (int axis = 0; axis < 3; ++axis) {
      positions_[i][axis] = parent[axis] + model_.box.to_fixed(axis, step[axis]);
    }
  }

  // A random walk. At the region's edge it gives up the angle first, and then the length.
  void walk_to(std::size_t i, RandomSequence& random) {
    const Component::Bead& bead = component_.beads[i];
    double length = lengths_[bead.bond_type];
    for (int attempt = 0;; ++attempt) {
      Vector direction = random.unit_vector();
      if (bead.angle_type >= 0 && attempt < 100) {
        const Bend& bend = bends_[bead.angle_type];
        const Vector& before = directions_[bead.parent];
        const Vector ideal =
            weighted_sum(bend.forward, before, bend.sideways, random_normal_to(before, random));
        direction = direction_of(weighted_sum(1, ideal, bend.spread + 0.05 * attempt, direction));
      }
      if (attempt > 200) length *= 0.9;
      directions_[i] = direction;
      step_to(i, weighted_sum(length, direction, 0, direction));
      if (component_.region.contains(positions_[i])) return;
    }
  }

  // Heads lie on a Fibonacci lattice, which is even for any count; chains zigzag to the midplane.
  void stand_in_leaflet(std::int64_t copy, RandomSequence& random) {
    const Vector& low = component_.region.low();
    const Vector& high = component_.region.high();
    double rise = (high[2] - low[2]) / 2 / layers_;
    for (std::size_t i = 1; i < positions_.size(); ++i) {
      rise = std::min(rise, 0.97 * lengths_[component_.beads[i].bond_type]);
    }
    const double outward = copy % 2 == 0 ? 1 : -1;
    const std::int64_t in_leaflet = (component_.count + 1 - copy % 2) / 2;
    const std::int64_t place = copy / 2;
    const double turns = static_cast<double>(place) * 0.6180339887498949 + outward / 4;
    const double across = (static_cast<double>(place) + 0.5) / static_cast<double>(in_leaflet);
    const Vector head = {low[0] + across * (high[0] - low[0]),
                         low[1] + (turns - std::floor(turns)) * (high[1] - low[1]),
                         (low[2] + high[2]) / 2 + outward * rise * (layers_ - 0.5)};
    for (int axis = 0; axis < 3; ++axis)
      positions_[0][axis] = model_.box.to_fixed(axis, head[axis]);
    constexpr Vector kUp = {0, 0, 1};
    for (std::size_t i = 1; i < positions_.size(); ++i) {
      const double length = lengths_[component_.beads[i].bond_type];
      step_to(i, weighted_sum(-outward * rise, kUp, std::sqrt(length * length - rise * rise),
                              random_normal_to(kUp, random)));
    }
  }

  const Component& component_;
  const Model& model_;
  std::vector<double> lengths_;
  std::vector<Bend> bends_;
  int layers_ = 1;
  std::vector<Position> positions_;
  std::vector<Vector> directions_;
};

void add_copy_topology(const Component& component, std::int64_t first_id, Topology& topology) {
  for (std::size_t i = 1; i < component.beads.size(); ++i) {
    const Component::Bead& bead = component.beads[i];
    topology.bonds.push_back(
        {{first_id + bead.parent, first_id + static_cast<std::int64_t>(i)}, bead.bond_type});
  }
  for (Angle angle : component.angles) {
    for (std::int64_t& bead : angle.beads) bead += first_id;
    topology.angles.push_back(angle);
  }
}

// A molecule that two ranks share is made by both. Its bonds go with its first bead.
void build_block(const std::vector<Component>& components, const Model& model, std::int64_t begin,
                 std::int64_t end, Start& start) {
  Topology& topology = start.topology;
  topology.has_molecules = std::any_of(components.begin(), components.end(),
                                       [](const Component& c) { return c.is_molecule; });
  start.configuration.particles.reserve(end - begin);
  std::int64_t ids_before = 0;
  std::int64_t molecules_before = 0;
  for (const Component& component : components) {
    const auto size = static_cast<std::int64_t>(component.beads.size());
    Placer placer(component, model);
    for (std::int64_t copy = std::max<std::int64_t>(begin - ids_before, 0) / size;
         copy < component.count && ids_before + copy * size < end; ++copy) {
      const std::int64_t first = ids_before + copy * size;
      const std::vector<Position>& positions = placer.place(copy, first);
      if (first >= begin) add_copy_topology(component, first, topology);
      for (std::int64_t id = std::max(first, begin); id < std::min(first + size, end); ++id) {
        start.configuration.particles.push_back(
            {id, positions[id - first], {}, {}, component.beads[id - first].species});
        if (!topology.has_molecules) continue;
        topology.molecules.push_back(component.is_molecule ? molecules_before + copy + 1 : 0);
      }
    }
    ids_before += component.count * size;
    molecules_before += component.is_molecule ? component.count : 0;
  }
}

}  // namespace

Start build_start(const std::vector<Component>& components, const Settings& settings,
                  const Communicator& comm) {
  const BlockPartition blocks(settings.model.particle_count(), comm.size());
  Start start;
  comm.agree([&] {
    build_block(components, settings.model, blocks.begin(comm.rank()), blocks.end(comm.rank()),
                start);
  });
  draw_momenta(settings, start.configuration, comm);
  return start;
}

}  // namespace dissipa

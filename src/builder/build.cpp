#include "dissipa/detail/builder/build.hpp"

#include <algorithm>
#include <cmath>

#include "dissipa/detail/builder/velocities.hpp"
#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/forces/styles.hpp"
#include "dissipa/model/term_kinds.hpp"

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
double starting_bond_length(const Spring& bond, const Model& model, double cutoff) {
  const double side = *std::min_element(model.box.length.begin(), model.box.length.end());
  const double k = bond.stiffness;
  const double r0 = bond.rest;
  double length = std::min(r0 + cutoff, 0.499 * side);
  if (bond.max_stretch > 0) length = std::min(length, r0 + bond.max_stretch / 2);
  if (k == 0) return length;
  // Beads at one point feel no force, and at kT = 0 no noise would part them.
  if (model.kT == 0 && r0 == 0) return std::min(length, cutoff / 2);
  return std::min(length, (r0 + std::sqrt(r0 * r0 + 8 * model.kT / k)) / 2);
}

struct Bend {
  double forward;
  double sideways;
  double spread;
};

// How a walk steps along each type of bond, and turns at each type of angle.
struct Strides {
  explicit Strides(const Model& model) {
    const double cutoff = model.max_cutoff();
    for (const BondType& type : model.bond_types) {
      lengths.push_back(
          starting_bond_length(style_of(type).spring(parameters_of(type)), model, cutoff));
    }
    for (const AngleType& type : model.angle_types) {
      const Spring angle = style_of(type).spring(parameters_of(type));
      // Two sideways components, each with the variance kT/k.
      const double spread = angle.stiffness > 0 ? std::sqrt(3 * model.kT / angle.stiffness) : 1e3;
      bends.push_back({-exact_cos(angle.rest), exact_sin(angle.rest), spread});
    }
  }

  std::vector<double> lengths;
  std::vector<Bend> bends;
};

// Places one copy of a component, as a function of the seed and the copy's first id.
class Placer {
 public:
  Placer(const Component& component, const Model& model, const Strides& strides)
      : component_(component),
        model_(model),
        strides_(strides),
        positions_(component.beads.size()),
        directions_(component.beads.size()) {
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
  void step_to(std::size_t i, const Vector& step) {
    const Position& parent = positions_[component_.beads[i].parent];
    for (int axis = 0; axis < 3; ++axis) {
      positions_[i][axis] = parent[axis] + model_.box.to_fixed(axis, step[axis]);
    }
  }

  // A random walk. At the region's edge it gives up the angle first, and then the length.
  void walk_to(std::size_t i, RandomSequence& random) {
    const Component::Bead& bead = component_.beads[i];
    double length = strides_.lengths[bead.bond_type];
    for (int attempt = 0;; ++attempt) {
      Vector direction = random.unit_vector();
      if (bead.angle_type >= 0 && attempt < 100) {
        const Bend& bend = strides_.bends[bead.angle_type];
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
      rise = std::min(rise, 0.97 * strides_.lengths[component_.beads[i].bond_type]);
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
      const double length = strides_.lengths[component_.beads[i].bond_type];
      step_to(i, weighted_sum(-outward * rise, kUp, std::sqrt(length * length - rise * rise),
                              random_normal_to(kUp, random)));
    }
  }

  const Component& component_;
  const Model& model_;
  const Strides& strides_;
  int layers_ = 1;
  std::vector<Position> positions_;
  std::vector<Vector> directions_;
};

void add_copy_topology(const Component& component, std::int64_t first_id, Topology& topology) {
  for_each_term_kind([&](auto kind) {
    for (auto term : component.terms.*kind.terms) {
      for (std::int64_t& bead : term.beads) bead += first_id;
      (topology.*kind.terms).push_back(term);
    }
  });
}

// A molecule that two ranks share is made by both. Its terms go with its first bead.
void build_block(const std::vector<Component>& components, const Model& model, std::int64_t begin,
                 std::int64_t end, Start& start) {
  Topology& topology = start.topology;
  topology.has_molecules = std::any_of(components.begin(), components.end(),
                                       [](const Component& c) { return c.is_molecule; });
  start.configuration.particles.reserve(end - begin);
  const Strides strides(model);
  std::int64_t ids_before = 0;
  std::int64_t molecules_before = 0;
  for (const Component& component : components) {
    const auto size = static_cast<std::int64_t>(component.beads.size());
    Placer placer(component, model, strides);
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

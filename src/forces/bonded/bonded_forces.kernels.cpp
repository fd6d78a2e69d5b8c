#include "dissipa/detail/forces/bonded/bonded_forces.hpp"

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/forces/bonded/angle_law.hpp"
#include "dissipa/detail/forces/bonded/bond_law.hpp"
#include "dissipa/detail/forces/pair/pair_table.hpp"

DISSIPA_KERNELS_BEGIN

namespace {

/// An arm of an angle that is shorter than this many cutoffs counts for proportionally less, so
/// that the force stays finite, and stays the gradient of the energy.
constexpr double kShortestArm = 0.05;

/// What the kernels for bonds and for angles share.
struct TermKernel {
  const Handle* beads[3];
  const std::uint32_t* types;
  const float* coefficients;
  Index coefficient_stride;
  Index type_count;
  const Word4* sites;
  Word4* impulses;
  bool concurrent;
  Float4 length_per_site;
  std::uint32_t shear_offset;
  bool has_walls;
  float half_step;

  Word4 origin;
  Word4 last;
  const float* mobile;
  std::uint32_t species_mask;
  float tally_scale;

  DISSIPA_INLINE Real coefficient(Index which, Word type) const {
    return look_up(coefficients + which * coefficient_stride, type_count, type);
  }

  /// a - b, between the nearest images. Walls leave no images along z.
  DISSIPA_INLINE Vec between(const Four<Word>& a, const Four<Word>& b) const {
    const Word dz = a.z - b.z;
    Word dx = a.x - b.x;
    if (has_walls) {
      // Halved, so that the height of the channel fits a signed word.
      const Vec d = to_lengths(dx, a.y - b.y, (a.z >> 1U) - (b.z >> 1U), length_per_site);
      return {d.x, d.y, d.z * 2.0F};
    }
    if (shear_offset != 0) {
      // The difference has wrapped where its sign disagrees with the order of the sites.
      const Word images = (a.z < b.z ? splat_word(1) : Word{}) - (dz >> 31U);
      dx += images * shear_offset;
    }
    return to_lengths(dx, a.y - b.y, dz, length_per_site);
  }

  DISSIPA_INLINE void apply(const Vec& force, const Handle* to, const Handle* from) const {
    alignas(64) Word4 staged[kWidth];
    const Vec impulse = force * splat(half_step);
    stage_records(to_word(impulse.x), to_word(impulse.y), to_word(impulse.z), staged);
    scatter<1>(staged, to, impulses, concurrent);
    scatter<-1>(staged, from, impulses, concurrent);
  }

  DISSIPA_INLINE Real mobility(const Four<Word>& bead) const {
    return look_up(mobile, species_mask + 1, bead.w & species_mask);
  }

  /// The tally units of a term on the rank that owns its first bead, and 0 on the others.
  DISSIPA_INLINE Real share_of_term(const Four<Word>& bead) const {
    const Real in_x = bead.x - origin[0] <= last[0] ? splat(tally_scale) : Real{};
    const Real in_y = bead.y - origin[1] <= last[1] ? in_x : Real{};
    return bead.z - origin[2] <= last[2] ? in_y : Real{};
  }

  DISSIPA_INLINE static void add(Tally& tally, int entry, Real value) {
    float lanes[kWidth];
    store(value, lanes);
    for (const float lane : lanes) tally.add(entry, nearest_integer(lane));
  }

  DISSIPA_INLINE static void add_virial(Tally& tally, const Vec& d, const Vec& force) {
    add(tally, Tally::xx, force.x * d.x);
    add(tally, Tally::yy, force.y * d.y);
    add(tally, Tally::zz, force.z * d.z);
    add(tally, Tally::xy, force.x * d.y);
    add(tally, Tally::xz, force.x * d.z);
    add(tally, Tally::yz, force.y * d.z);
  }
};

template <bool kMeasures>
struct BondKernel : TermKernel {
  Bodies bodies;
  Index* broken_row;

  DISSIPA_INLINE void operator()(Index pack, Tally& tally) const {
    const Index row = pack * kWidth;
    const Four<Word> a = gather(sites, beads[0] + row);
    const Four<Word> b = gather(sites, beads[1] + row);
    const auto type = load<Word>(types + row);
    const BondLaw law{coefficient(0, type), coefficient(1, type), coefficient(2, type)};
    const Vec d = between(a, b);
    const Real squared = dot(d, d);
    const Real r = root(larger(squared, splat(kTinySquare)));
    const Real force_over_r = law.force_over_r(r);
    apply(d * force_over_r, beads[0] + row, beads[1] + row);

    unsigned broken = lanes_below(law.slack(r), splat(BondLaw::kLeastSlack));
    if (broken != 0) {
      bodies.report(kBondFault);
      Index first = row;
      for (; (broken & 1U) == 0; broken >>= 1U) ++first;
      *broken_row = first;
    }
    if constexpr (kMeasures) {
      const Real share = share_of_term(a);
      // At zero length the force has no direction, unless the spring is at rest there.
      const Real across =
          squared + (law.r0 > 0.0F ? Real{} : splat(1.0F)) > 0.0F ? force_over_r : Real{};
      const Real laplacian = law.curvature(r) - 2.0F * across;
      add(tally, Tally::energy, law.energy(r) * share);
      add(tally, Tally::laplacian, laplacian * (mobility(a) + mobility(b)) * share);
      add_virial(tally, d, d * (force_over_r * share));
    }
  }
  DISSIPA_INLINE void operator()(Index pack) const {
    Tally unused;
    (*this)(pack, unused);
  }
};

template <bool kMeasures>
struct AngleKernel : TermKernel {
  float shortest_squared;

  DISSIPA_INLINE void operator()(Index pack, Tally& tally) const {
    const Index row = pack * kWidth;
    const Four<Word> a = gather(sites, beads[0] + row);
    const Four<Word> vertex = gather(sites, beads[1] + row);
    const Four<Word> b = gather(sites, beads[2] + row);
    const auto type = load<Word>(types + row);
    const AngleLaw law{coefficient(0, type), coefficient(1, type), coefficient(2, type),
                       coefficient(3, type), coefficient(4, type), coefficient(5, type)};
    const Vec u = between(a, vertex);
    const Vec v = between(b, vertex);
    const Real uu = dot(u, u);
    const Real vv = dot(v, v);
    const Real inverse_uu = 1.0F / larger(uu, splat(shortest_squared));
    const Real inverse_vv = 1.0F / larger(vv, splat(shortest_squared));
    const Real inverse_uv = root(inverse_uu * inverse_vv);
    const Real c = dot(u, v) * inverse_uv;
    const AngleLaw::Values values = law.at(c);
    // force = -dU/dc grad c
    const Vec on_a =
        (v * inverse_uv - u * (uu > shortest_squared ? c * inverse_uu : Real{})) * values.slope;
    const Vec on_b =
        (u * inverse_uv - v * (vv > shortest_squared ? c * inverse_vv : Real{})) * values.slope;
    apply(on_a, beads[0] + row, beads[1] + row);
    apply(on_b, beads[2] + row, beads[1] + row);

    if constexpr (kMeasures) {
      const Real share = share_of_term(a);
      const Real at_end = values.curvature + values.slope * c;
      const Real at_vertex = at_end * (inverse_uu + inverse_vv) -
                             2.0F * inverse_uv * (values.curvature * c + values.slope);
      const Real laplacian = at_end * (inverse_uu * mobility(a) + inverse_vv * mobility(b)) +
                             at_vertex * mobility(vertex);
      add(tally, Tally::energy, values.energy * share);
      add(tally, Tally::laplacian, laplacian * share);
      add_virial(tally, u, on_a * share);
      add_virial(tally, v, on_b * share);
    }
  }
  DISSIPA_INLINE void operator()(Index pack) const {
    Tally unused;
    (*this)(pack, unused);
  }
};

/// One row of values for each type, stored by column. Type 0 is the padding, all zero.
void upload_coefficients(const std::vector<std::vector<double>>& rows,
                         BondedForces::DeviceColumns& columns) {
  constexpr std::size_t kMostColumns = 6;
  columns.type_count = static_cast<Index>(rows.size() + 1);
  columns.coefficient_stride = std::max<Index>(columns.type_count, 16);
  std::vector<float> table(kMostColumns * columns.coefficient_stride);
  for (std::size_t type = 0; type < rows.size(); ++type) {
    for (std::size_t k = 0; k < rows[type].size(); ++k) {
      table[k * columns.coefficient_stride + type + 1] = static_cast<float>(rows[type][k]);
    }
  }
  columns.coefficients.upload(table);
}

void mirror_columns(TermColumns& host, BondedForces::DeviceColumns& device) {
  for (int k = 0; k < 3; ++k) device.bead[k] = device.beads[k].mirror(host.beads[k]);
  device.type = device.types.mirror(host.types);
}

template <bool kMeasures, class Kernel>
void launch_terms(const TermColumns& terms, const Kernel& kernel, Tally& tally) {
  const auto packs = static_cast<Index>((terms.size() + kWidth - 1) / kWidth);
  if constexpr (kMeasures) {
    tally = sum_over("bonded terms", packs, kernel);
  } else {
    for_each("bonded terms", packs, kernel);
  }
}

}  // namespace

BondedForces::BondedForces(Domain& domain) : domain_(domain) {
  std::vector<std::vector<double>> rows;
  for (const BondType& type : domain.model().bond_types) {
    const bool is_fene = type.style == BondStyle::fene;
    has_fene_ = has_fene_ || is_fene;
    rows.push_back({type.k, type.r0, is_fene ? 1 / (type.r_max * type.r_max) : 0});
  }
  upload_coefficients(rows, bonds_);
  rows.clear();
  for (const AngleType& type : domain.model().angle_types) {
    const double supplement = kPi - type.theta0;
    rows.push_back({type.k, type.theta0, supplement, -exact_cos(supplement), exact_sin(supplement),
                    type.style == AngleStyle::harmonic ? 1.0 : 0.0});
  }
  upload_coefficients(rows, angles_);
  std::vector<float> mobile(kMaxSpecies);
  for (std::size_t s = 0; s < domain.model().species.size(); ++s) {
    mobile[s] = domain.model().species[s].frozen ? 0 : 1;
  }
  mobile_.upload(mobile);
}

template <bool kMeasures>
const Word4* BondedForces::compute(Tally& bonds, Tally& angles) {
  const InPhase timed(domain_.clock, kMeasures ? Phase::measure : Phase::bonds);
  BondGraph& graph = *domain_.bond_graph();
  if (std::exchange(revision_, domain_.bond_revision()) != domain_.bond_revision()) {
    mirror_columns(graph.bonds, bonds_);
    mirror_columns(graph.angles, angles_);
  }
  Word4* impulses = impulses_.zeroed(graph.sites.size());
  const Bodies bodies = domain_.bodies();
  const auto kernel_for = [&](const DeviceColumns& columns) {
    return TermKernel{
        {columns.bead[0], columns.bead[1], columns.bead[2]},
        columns.type,
        columns.coefficients.data(),
        columns.coefficient_stride,
        columns.type_count,
        domain_.slot_sites(),
        impulses,
        is_concurrent(),
        domain_.length_per_site(),
        domain_.shear_offset(domain_.half_steps()),
        domain_.model().walls.has_value(),
        static_cast<float>(domain_.settings().scheme.dt / 2 / domain_.global.momentum_unit),
        domain_.grid().origin,
        domain_.grid().last,
        mobile_.data(),
        bodies.species_mask,
        static_cast<float>(domain_.tally_scale())};
  };
  const double shortest = kShortestArm * domain_.model().max_cutoff();
  launch_terms<kMeasures>(
      graph.bonds, BondKernel<kMeasures>{kernel_for(bonds_), bodies, broken_row_.fit(1)}, bonds);
  launch_terms<kMeasures>(
      graph.angles,
      AngleKernel<kMeasures>{kernel_for(angles_), static_cast<float>(shortest * shortest)}, angles);

  if (has_fene_ && !broken_bond_ && domain_.particles.faults.read(kBondFault) != kNoFault) {
    const Index row = broken_row_.read(0);
    broken_bond_ = {graph.id_of(graph.bonds.beads[0][row] / 2),
                    graph.id_of(graph.bonds.beads[1][row] / 2)};
  }
  return impulses;
}

const Word4* BondedForces::evaluate() {
  Tally unused;
  return compute<false>(unused, unused);
}

const Word4* BondedForces::measure(Tally& bonds, Tally& angles) {
  return compute<true>(bonds, angles);
}

DISSIPA_KERNELS_END

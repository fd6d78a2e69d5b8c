#include "dissipa/detail/domain/domain.hpp"

#include "dissipa/detail/model/lees_edwards.hpp"

DISSIPA_KERNELS_BEGIN

namespace {

// A mean energy may reach 2^17 times the input's scale before the sum overflows.
double choose_tally_scale(const Model& model) {
  int count_bits = 0;
  std::frexp(static_cast<double>(model.particle_count()), &count_bits);
  const double energy =
      std::max(model.kT, model.largest(&PairCoefficients::a) * model.max_cutoff() / 25);
  int energy_bits = 0;
  std::frexp(energy, &energy_bits);
  return std::ldexp(1.0, std::min(26, 46 - count_bits) - energy_bits);
}

bool needs_pairs(const Settings& settings) {
  const Model& model = settings.model;
  const Thermostat thermostat = settings.scheme.traits().thermostat;
  return model.largest(&PairCoefficients::a) > 0 || !model.pair_terms.empty() ||
         thermostat == Thermostat::feedback ||
         (thermostat == Thermostat::pair && model.largest(&PairCoefficients::gamma) > 0);
}

/// With a margin for the rounding of the exact test.
std::uint32_t sites_in_wall_layer(double share_of_height) {
  return static_cast<std::uint32_t>(std::min(share_of_height * 1.001, 0.5) * 0x1p32);
}

void keep_high_tags(Word4* high_tags, const State* state, Index count) {
  for_each(
      "high tags", count, KOKKOS_LAMBDA(Index i) {
        high_tags[i] = Word4{0, 0, 0, static_cast<std::uint32_t>(state[i].position[3] >> 32U)};
      });
}

}  // namespace

Domain::Domain(const Settings& settings, Configuration configuration, const Topology& topology,
               const Communicator& comm)
    : settings_(settings),
      comm_(comm),
      decomposition_(settings, comm.rank(), comm.size()),
      grid_(make_cell_grid(settings, decomposition_)),
      sort_(grid_),
      halo_(decomposition_, comm),
      pairs_(grid_, settings.scheme.traits().has(SchemeTraits::keeps_noise)),
      migration_partners_(decomposition_.migration_partners()),
      tally_scale_(choose_tally_scale(settings.model)),
      move_limit_(move_limit(settings)),
      wall_friction_(settings.model.walls ? wall_friction(settings) : WallFriction{}),
      has_pairs_(needs_pairs(settings)) {
  load(std::move(configuration), topology);
  half_steps_ = 2 * global.step;
  mirror_slot_sites();
  particles.compute_sites(0, particles.count);
  rebuild(carries_impulse(settings.scheme.integrator));
}

Bodies Domain::bodies() const {
  const Vector& length = model().box.length;
  return {particles.state.data(),
          particles.sites.data(),
          particles.species.data(),
          particles.count,
          (1U << particles.tag_shift) - 1,
          particles.faults.data(),
          global.step,
          to_float4(0x1p32 / length[0], 0x1p32 / length[1], 0x1p32 / length[2])};
}

Float4 Domain::length_per_site() const {
  const Vector& length = model().box.length;
  return to_float4(length[0] * 0x1p-32, length[1] * 0x1p-32, length[2] * 0x1p-32);
}

float Domain::image_velocity() const {
  return static_cast<float>(model().flow.shear_rate * model().box.length[2]);
}

std::uint32_t Domain::shear_offset(std::int64_t half_steps) const {
  if (!model().flow.slides()) return 0;
  return static_cast<std::uint32_t>(lees_edwards_offset(model(), settings_.scheme.dt, half_steps) >>
                                    kSiteShift);
}

Mover Domain::begin_drift(Duration duration) {
  half_steps_ += static_cast<int>(duration);
  has_moved_ = true;
  const double dt = settings_.scheme.dt;
  const double time = dt * static_cast<int>(duration) / 2;
  const Vector& length = model().box.length;
  const double to_coordinates = time * kBoxPeriod;
  const Walls walls = model().walls.value_or(Walls{});
  const auto single = [](double x) { return static_cast<float>(x); };
  return {
      bodies(),
      slot_sites_,
      to_float4(to_coordinates / length[0], to_coordinates / length[1], to_coordinates / length[2]),
      to_float4(move_limit_[0] / dt, move_limit_[1] / dt, move_limit_[2] / dt),
      model().walls           ? TopBoundary::walls
      : model().flow.slides() ? TopBoundary::sliding
                              : TopBoundary::periodic,
      model().flow.slides()
          ? static_cast<std::uint64_t>(lees_edwards_offset(model(), dt, half_steps_))
          : 0,
      image_velocity(),
      model().walls ? sites_in_wall_layer(wall_friction_.layer / length[2]) : 0,
      {{single(walls.lower_velocity), single(walls.upper_velocity)},
       {single(walls.lower_velocity * to_coordinates / length[0]),
        single(walls.upper_velocity * to_coordinates / length[0])},
       single(length[2] * 0x1p-32 / wall_friction_.layer),
       single(wall_friction_.at_wall * time / 2),
       single(model().kT),
       single(1 / global.momentum_unit),
       Noise(model().seed, half_steps_ % 2 == 0 ? Stream::wall_noise : Stream::midstep_wall_noise,
             step())},
      single(time),
      {single(length[0] / kBoxPeriod), single(length[1] / kBoxPeriod),
       single(length[2] / kBoxPeriod)},
      single(global.momentum_unit / dt * tally_scale_)};
}

void Domain::rebuild(bool keep_carried) {
  if (!has_moved_) return;
  has_moved_ = false;
  const InPhase timed(clock, Phase::sort);
  const Index leaving = sort_.count(particles);
  const Index arrived = migration_partners_.empty() ? 0 : migrate(leaving, keep_carried);
  sort_.finish(particles, arrived, bond_graph() != nullptr, keep_carried);
  if (!has_pairs_) return;

  if (halo_.exists()) {
    clock.enter(Phase::exchange);
    halo_.begin_rebuild(particles, shear_offset(half_steps_));
  }
  clock.enter(Phase::search);
  pairs_.find_interior(particles, sort_.cells());
  if (halo_.exists()) {
    clock.enter(Phase::exchange);
    halo_.finish_rebuild(particles);
    clock.enter(Phase::search);
    pairs_.find_boundary(particles, sort_.cells(), halo_.unshifted_ghosts());
  }
  if (particles.has_wide_tags) {
    const Shared high_tags = Shared::plain(field(particles.high_tags));
    keep_high_tags(high_tags.records, particles.state.data(), particles.count);
    share(high_tags);
  }
}

void Domain::share(const Shared& shared) {
  begin_sharing(shared);
  finish_sharing(shared);
}

void Domain::begin_sharing(const Shared& shared) {
  if (!halo_.exists() || shared.records == nullptr) return;
  const InPhase timed(clock, Phase::exchange);
  halo_.begin(shared, particles.count);
}

void Domain::finish_sharing(const Shared& shared) {
  if (!halo_.exists() || shared.records == nullptr) return;
  const InPhase timed(clock, Phase::exchange);
  halo_.finish(shared, particles.count);
}

void Domain::mirror_slot_sites() {
  if (bond_graph() == nullptr) return;
  slot_sites_ = reinterpret_cast<Word4*>(device_slot_sites_.mirror(bond_graph()->sites));
}

DISSIPA_KERNELS_END

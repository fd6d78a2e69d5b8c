#include "dissipa/detail/forces/force_field.hpp"

#include "dissipa/detail/forces/pair/random_force.hpp"

DISSIPA_KERNELS_BEGIN

namespace {

Tally sum_squared_forces(const Domain& domain, Span<const Word4> impulses, float scale) {
  const ParticleView particles = domain.view();
  return sum_over(
      "squared forces", domain.count(), KOKKOS_LAMBDA(Index i, Tally & tally) {
        const Float4 impulse = to_real(impulses[i] & particles.constants(i).mobile);
        tally.add(Tally::force_squared, nearest_integer(dot(impulse, impulse) * scale));
      });
}

PairScales choose_pair_scales(const Model& model) {
  const double cutoff = model.max_cutoff();
  const double largest_a = model.largest(&PairCoefficients::a);
  const double a = largest_a > 0 ? largest_a : 1;
  return {static_cast<float>(0x1p25 / (a * cutoff)), static_cast<float>(0x1p16 * cutoff / a)};
}

}  // namespace

ForceField::ForceField(Domain& domain, std::unique_ptr<PairForces> pair_forces)
    : domain_(domain),
      pair_forces_(std::move(pair_forces)),
      tables_(domain),
      added_(domain, tables_),
      bonded_(domain.bonds.graph() != nullptr ? std::make_unique<BondedForces>(domain) : nullptr),
      external_(domain),
      pair_scales_(choose_pair_scales(domain.model())) {}

float ForceField::noise_amplitude() const {
  return static_cast<float>(std::sqrt(2 * domain_.model().kT * domain_.settings().scheme.dt) /
                            domain_.global.momentum_unit);
}

Friction ForceField::friction(Span<const Float4> velocities, double duration) const {
  return {velocities, static_cast<float>(-duration / domain_.global.momentum_unit),
          domain_.boundaries.image_velocity()};
}

Span<const Word4> ForceField::bonded_impulses() {
  if (!domain_.stress.is_open) return bonded_->evaluate();
  TermTallies tallies;
  Span<const Word4> impulses = bonded_->measure(tallies);
  for (const Tally& tally : tallies) domain_.stress.moves += tally;
  return impulses;
}

void ForceField::first_pass(Span<Word4> sums, Extra extra, std::int64_t step, float noise_share,
                            Span<Float4> velocities) {
  external_.start_sums(bonded_ ? bonded_impulses() : nullptr, sums);
  const PairGeometry geometry{tables_.current(), domain_.particles.sites.data(),
                              Noise(domain_.model().seed, Stream::pair_noise, step),
                              noise_amplitude()};
  const FirstPass pass{geometry, extra, domain_.half_step_in_units(), noise_share,
                       friction(velocities, domain_.settings().scheme.dt / 2)};
  pair_forces_->first_pass(domain_, pass, GhostRecords::velocities(velocities), sums);
  added_.add(sums);
}

void ForceField::conservative(Span<Word4> sums) {
  first_pass(sums, Extra::nothing, /*step=*/0, /*noise_share=*/0, /*velocities=*/{});
}

void ForceField::conservative_and_noise(Span<Word4> sums, std::int64_t step, float noise_share) {
  first_pass(sums, Extra::kept_noise, step, noise_share, /*velocities=*/{});
}

void ForceField::total(Span<Word4> sums, std::int64_t step, Span<Float4> velocities) {
  first_pass(sums, Extra::noise_and_friction, step, /*noise_share=*/0.5F, velocities);
}

void ForceField::add_noise(Span<Word4> sums, std::int64_t step, Span<Word4> sites,
                           std::int64_t half_steps) {
  const RandomForce term{{tables_.current(), sites,
                          Noise(domain_.model().seed, Stream::pair_noise, step),
                          noise_amplitude()}};
  const bool has_ghosts_already = sites == domain_.particles.sites.data();
  domain_.add_pair_impulses(
      Phase::noise, sums, term,
      has_ghosts_already
          ? GhostRecords{}
          : GhostRecords::positions(sites, domain_.boundaries.shear_offset(half_steps)),
      kAppliedOnce);
}

void ForceField::add_friction(Span<Word4> sums, Span<Float4> velocities, double duration,
                              int times_applied) {
  domain_.add_pair_impulses(Phase::friction, sums, friction(velocities, duration),
                            GhostRecords::velocities(velocities), times_applied);
}

void ForceField::add_friction_of_change(Span<Word4> sums, Span<Float4> changes, double duration) {
  domain_.add_pair_impulses(Phase::friction, sums, friction(changes, duration),
                            GhostRecords::plain(changes.as<Word4>()), kAppliedOnce);
}

ConfigurationTally ForceField::measure() {
  ConfigurationTally tally;
  tally.pair_scales = pair_scales_;
  Span<Word4> sums = domain_.scratch<Word4>(Domain::kScratchArrays - 1);
  tally.external =
      external_.start_measured_sums(bonded_ ? bonded_->measure(tally.terms) : nullptr, sums);
  tally.pairs = pair_forces_->measure(domain_, tables_.current(), domain_.half_step_in_units(),
                                      tally.pair_scales, sums);

  tally.added = added_.measure(sums);
  // An impulse is below 2^30 units, and mostly near 2^22.
  const auto scale = static_cast<float>(
      std::min(0x1p-14, 0x1p8 / static_cast<double>(domain_.model().particle_count())));
  tally.external += sum_squared_forces(domain_, sums, scale);
  tally.force_scale =
      static_cast<double>(scale) * domain_.half_step_in_units() * domain_.half_step_in_units();
  return tally;
}

std::optional<std::array<std::int64_t, 2>> ForceField::broken_bond() const {
  return bonded_ ? bonded_->broken_bond() : std::nullopt;
}

DISSIPA_KERNELS_END

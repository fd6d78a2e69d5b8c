#include "dissipa/detail/forces/force_field.hpp"

#include "dissipa/detail/forces/pair/random_force.hpp"

DISSIPA_KERNELS_BEGIN

namespace {

Tally sum_squared_forces(const Domain& domain, const Word4* impulses, float scale) {
  const Bodies bodies = domain.bodies();
  return sum_over(
      "squared forces", domain.count(), KOKKOS_LAMBDA(Index i, Tally & tally) {
        const Float4 impulse = to_real(impulses[i] & bodies.constants(i).mobile);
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
      bonded_(domain.bond_graph() != nullptr ? std::make_unique<BondedForces>(domain) : nullptr),
      external_(domain),
      pair_scales_(choose_pair_scales(domain.model())) {}

float ForceField::noise_amplitude() const {
  return static_cast<float>(std::sqrt(2 * domain_.model().kT * domain_.settings().scheme.dt) /
                            domain_.global.momentum_unit);
}

Friction ForceField::friction(const Float4* velocities, double duration) const {
  return {velocities, static_cast<float>(-duration / domain_.global.momentum_unit),
          domain_.image_velocity()};
}

const Word4* ForceField::bonded_impulses() {
  if (!domain_.stress.is_open) return bonded_->evaluate();
  TermTallies tallies;
  const Word4* impulses = bonded_->measure(tallies);
  for (const Tally& tally : tallies) domain_.stress.moves += tally;
  return impulses;
}

void ForceField::first_pass(Word4* sums, Extra extra, std::int64_t step, float noise_share,
                            Float4* velocities) {
  external_.start_sums(bonded_ ? bonded_impulses() : nullptr, sums);
  const PairGeometry geometry{tables_.current(), domain_.particles.sites.data(),
                              Noise(domain_.model().seed, Stream::pair_noise, step),
                              noise_amplitude()};
  const FirstPass pass{geometry, extra, domain_.half_step_in_units(), noise_share,
                       friction(velocities, domain_.settings().scheme.dt / 2)};
  pair_forces_->first_pass(domain_, pass, Shared::velocities(velocities), sums);
  added_.add(sums);
}

void ForceField::conservative(Word4* sums) { first_pass(sums, Extra::nothing, 0, 0, nullptr); }

void ForceField::conservative_and_noise(Word4* sums, std::int64_t step, float share) {
  first_pass(sums, Extra::kept_noise, step, share, nullptr);
}

void ForceField::total(Word4* sums, std::int64_t step, Float4* velocities) {
  first_pass(sums, Extra::noise_and_friction, step, 0.5F, velocities);
}

void ForceField::add_noise(Word4* sums, std::int64_t step, Word4* sites, std::int64_t half_steps) {
  const RandomForce term{{tables_.current(), sites,
                          Noise(domain_.model().seed, Stream::pair_noise, step),
                          noise_amplitude()}};
  const bool has_ghosts_already = sites == domain_.particles.sites.data();
  domain_.add_pair_impulses(
      Phase::noise, sums, term,
      has_ghosts_already ? Shared{} : Shared::positions(sites, domain_.shear_offset(half_steps)),
      1);
}

void ForceField::add_friction(Word4* sums, Float4* velocities, double duration, int uses) {
  domain_.add_pair_impulses(Phase::friction, sums, friction(velocities, duration),
                            Shared::velocities(velocities), uses);
}

void ForceField::add_friction_of_change(Word4* sums, Float4* changes, double duration) {
  domain_.add_pair_impulses(Phase::friction, sums, friction(changes, duration),
                            Shared::plain(changes), 1);
}

ConfigurationTally ForceField::measure() {
  ConfigurationTally tally;
  tally.pair_scales = pair_scales_;
  Word4* sums = domain_.field(measured_);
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

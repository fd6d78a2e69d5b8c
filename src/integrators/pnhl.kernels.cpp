#include <algorithm>

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/integrators/stepper.hpp"

DISSIPA_KERNELS_BEGIN

/// Friction that also tallies the thermostat's drive, omega ((v . e)^2 - kT/m_ij).
struct DrivingFriction : Friction {
  PairTable table;
  float kT;
  float scale;

  DISSIPA_INLINE Vec operator()(Real speed, const PairBlock& block, Tally& tally) const {
    const Vec g = block.weight();
    const Word kind = table.inverse_reduced_mass.table == nullptr
                          ? Word{}
                          : table.kind_of(gather(table.sites, block.first).w,
                                          gather(table.sites, block.second).w);
    const Real drive = speed * speed - dot(g, g) * table.inverse_reduced_mass.at(kind) * kT;
    tally.add(Tally::energy, lane_sum(to_word(smaller(drive * scale, splat(0x1p30F)))));
    return g * (speed * factor);
  }
};

/// The pairwise Nosé-Hoover-Langevin thermostat of Leimkuhler and Shang, arXiv:1405.4839.
/// There is no pair noise; the friction coefficient is a variable x with
///   dx = drive/mu dt - g x dt + sqrt(2 g kT/mu) dW.
/// The splitting is drift, kick, x, friction by the midpoint rule, kick, drift. x and the kinetic
/// energy make an oscillator, and must leapfrog: a friction that lagged would pump it.
class Pnhl final : public Stepper {
 public:
  using Stepper::Stepper;

  void prepare(bool /*resumed*/) override {}

  void step() override {
    coast(Duration::half_step);
    domain.rebuild();

    const ParticleView particles = domain.view();
    const Field<Word4> impulse = domain.scratch<Word4>(kImpulse);
    const Field<Float4> v = domain.scratch<Float4>(kVelocity);
    forces.conservative(impulse);
    domain.for_each_group(
        "first kick", KOKKOS_LAMBDA(Group i) { v[i] = particles.kick(i, impulse[i]); });

    // One pass gives the drive, and the friction at the largest x, which is scaled down below.
    const Model& model = domain.model();
    const double limit = thermostat_limit(model, domain.settings().scheme);
    const auto scale = static_cast<float>(0x1p18 * model.lightest_mass() / model.kT);
    const DrivingFriction term{forces.friction(v, limit * dt / 2), forces.pair_table(),
                               static_cast<float>(model.kT), scale};
    const Field<Word4> friction = domain.zeroed(kFriction);
    const Tally twice =
        domain.tally_pairs(Phase::friction, friction, term, GhostRecords::velocities(v));
    advance_thermostat(static_cast<double>(domain.comm().sum(twice.value[Tally::energy])) / 2 /
                       scale);
    const double x = domain.global.thermostat;

    // v(midpoint) = v + x f^D(v) dt/2m
    const auto share = static_cast<float>(x / limit);
    domain.for_each_group(
        "midpoint",
        KOKKOS_LAMBDA(Group i) { v[i] = v[i] + particles.per_mass(i, friction[i]) * share; });

    // p += x f^D(v(midpoint)) dt + f^C dt/2
    forces.add_friction(impulse, v, x * dt, kAppliedOnce);
    kick_and_drift(impulse, Duration::half_step);
  }

 private:
  /// Half of the drive, an exact Ornstein-Uhlenbeck step, and the other half.
  void advance_thermostat(double drive) {
    const Model& model = domain.model();
    const Scheme& scheme = domain.settings().scheme;
    const double mu = thermostat_mass(model, scheme);
    const double decay = exact_exp(-scheme.friction * scheme.dt);
    const double noise =
        RandomSequence(model.seed, Stream::thermostat_noise, domain.step()).gaussian();
    const double push = drive / mu * scheme.dt / 2;
    double& x = domain.global.thermostat;
    x = (x + push) * decay + std::sqrt(model.kT / mu * (1 - decay * decay)) * noise + push;
    const double limit = thermostat_limit(model, scheme);
    x = std::clamp(x, -limit, limit);
  }

  enum ScratchArray { kVelocity, kImpulse, kFriction };
};

template <>
std::unique_ptr<Stepper> make_scheme<Integrator::pnhl>(Domain& domain, ForceField& forces) {
  return std::make_unique<Pnhl>(domain, forces);
}

DISSIPA_KERNELS_END

#include "dissipa/detail/domain/pairs/pair_sweep.hpp"
#include "dissipa/detail/integrators/stepper.hpp"

DISSIPA_KERNELS_BEGIN

/// One pair's explicit and implicit half steps with the same noise, solved together:
///   J = (xi - gamma omega (e . v) dt) e / (1 + gamma omega dt / 2 m_ij)
struct ShardlowPair {
  ParticleView particles;
  Span<const Float4> velocities;  ///< before the sweep
  Span<const Word4> impulses;     ///< of the sweep so far
  Friction friction;

  DISSIPA_INLINE Float4 operator()(Index i, Index j, const Float4& g, float xi) const {
    Float4 v = velocities[i] - velocities[j];
    v[0] += v[3] * friction.image_velocity;
    v = v + (particles.per_mass(i, impulses[i]) - particles.per_mass(j, impulses[j]));
    const float mobility =
        particles.constants(i).velocity_per_unit[0] + particles.constants(j).velocity_per_unit[0];
    return g *
           ((xi + friction.factor * dot(g, v)) / (1 - friction.factor * dot(g, g) * mobility / 2));
  }
};

/// Shardlow's splitting S1: friction and noise pair by pair, then velocity Verlet for the rest.
class Shardlow final : public Stepper {
 public:
  Shardlow(Domain& the_domain, ForceField& the_forces)
      : Stepper(the_domain, the_forces), sweep_(the_domain) {}

  void prepare(bool /*resumed*/) override { evaluate_forces(); }

  void step() override {
    const Field<Float4> v = domain.scratch<Float4>(kVelocity);
    const Field<Word4> thermostat = domain.zeroed(kThermostat);
    read_velocities(v);
    domain.neighbourhood.share(GhostRecords::velocities(v));
    sweep_.run(thermostat, ShardlowPair{domain.view(), v, thermostat, forces.friction(v, dt)});
    kick(thermostat);

    kick_and_drift(domain.scratch<Word4>(kConservative), Duration::whole_step);
    domain.rebuild();
    evaluate_forces();
    kick(domain.scratch<Word4>(kConservative));
  }

  HalfStep half_step() const override { return {domain.scratch<Word4>(kConservative), -1}; }

 private:
  /// The pairs also keep their noise for the next sweep.
  void evaluate_forces() {
    forces.conservative_and_noise(domain.scratch<Word4>(kConservative), domain.step() + 1,
                                  /*noise_share=*/0);
  }

  PairSweep sweep_;
  enum ScratchArray { kVelocity, kConservative, kThermostat };
};

template <>
std::unique_ptr<Stepper> make_scheme<Integrator::shardlow>(Domain& domain, ForceField& forces) {
  return std::make_unique<Shardlow>(domain, forces);
}

DISSIPA_KERNELS_END

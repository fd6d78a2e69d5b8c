#pragma once

#include "dissipa/detail/forces/force_field.hpp"
#include "dissipa/detail/integrators/half_step.hpp"

DISSIPA_KERNELS_BEGIN

/// One scheme of integration. Between steps, its state is the positions, the momenta, and for
/// some schemes the carried impulses or the thermostat variable; it recomputes all else.
class Stepper {
 public:
  Stepper(Domain& the_domain, ForceField& the_forces)
      : domain(the_domain), forces(the_forces), dt(the_domain.dt()) {}
  virtual ~Stepper() = default;

  /// Before the first step of a new or of a resumed run.
  virtual void prepare(bool resumed) = 0;
  virtual void step() = 0;
  /// Between steps, for a scheme with the trait half_step_velocity.
  virtual HalfStep half_step() const { return {}; }

  /// v = p/m
  void read_velocities(Field<Float4> v) const;
  /// p += impulses
  void kick(Field<Word4> impulses) const;
  /// r += v duration
  void coast(Duration duration);
  /// p += impulses, then r += v duration
  void kick_and_drift(Field<Word4> impulses, Duration duration);

 protected:
  Domain& domain;
  ForceField& forces;
  const float dt;
};

std::unique_ptr<Stepper> make_stepper(Domain& domain, ForceField& forces);

/// Each scheme's file specialises this.
template <Integrator kIntegrator>
std::unique_ptr<Stepper> make_scheme(Domain& domain, ForceField& forces);

DISSIPA_KERNELS_END

#include "dissipa/detail/integrators/stepper.hpp"

DISSIPA_KERNELS_BEGIN

/// DPD-VV of Besold and others: velocity Verlet, with the friction evaluated a second time from
/// the final velocities. It carries f dt/2 from step to step.
class DpdVv final : public Stepper {
 public:
  using Stepper::Stepper;

  void prepare(bool resumed) override {
    if (!resumed) evaluate_forces();
  }

  void step() override {
    // p += f dt/2;  r += v dt
    kick_and_drift(domain.particles.carried.data(), Duration::whole_step);
    domain.rebuild();
    evaluate_forces();

    // p += f dt/2
    const Bodies bodies = domain.bodies();
    const Field<Word4> impulse = domain.particles.carried.data();
    const Field<Float4> change = domain.field(velocity_);
    domain.for_each_group(
        "second kick", KOKKOS_LAMBDA(Group i) {
          bodies.kick(i, impulse[i]);
          change[i] = bodies.per_mass(i, impulse[i]);
        });

    // Friction is linear: f^D(v + change) = f^D(v) + f^D(change).
    forces.add_friction_of_change(impulse, change, dt / 2);
  }

  void evaluate_forces() {
    const Field<Float4> v = domain.field(velocity_);
    read_velocities(v);
    forces.total(domain.field(domain.particles.carried), domain.step(), v);
  }

 private:
  Buffer<Float4> velocity_{"velocity"};
};

template <>
std::unique_ptr<Stepper> make_scheme<Integrator::dpd_vv>(Domain& domain, ForceField& forces) {
  return std::make_unique<DpdVv>(domain, forces);
}

DISSIPA_KERNELS_END

#include "dissipa/detail/integrators/stepper.hpp"

DISSIPA_KERNELS_BEGIN

void Stepper::read_velocities(Field<Float4> v) const {
  const Bodies bodies = domain.bodies();
  domain.for_each_group(
      "velocities", KOKKOS_LAMBDA(Group i) { v[i] = bodies.velocity(i); });
}

void Stepper::kick(Field<Word4> impulses) const {
  const Bodies bodies = domain.bodies();
  domain.for_each_group(
      "kick", KOKKOS_LAMBDA(Group i) { bodies.kick(i, impulses[i]); });
}

void Stepper::coast(Duration duration) {
  const Bodies bodies = domain.bodies();
  domain.drift(
      duration, KOKKOS_LAMBDA(Group i) { return bodies.velocity(i); });
}

void Stepper::kick_and_drift(Field<Word4> impulses, Duration duration) {
  const Bodies bodies = domain.bodies();
  domain.drift(
      duration, KOKKOS_LAMBDA(Group i) { return bodies.kick(i, impulses[i]); });
}

std::unique_ptr<Stepper> make_stepper(Domain& domain, ForceField& forces) {
  // In the order of the enumeration.
  constexpr std::array kMakers = {make_dpd_de, make_dpd_vv, make_groot_warren, make_shardlow,
                                  make_pnhl,   make_aboba,  make_gjf};
  static_assert(kMakers.size() == kIntegratorNames.size());
  return kMakers.at(static_cast<std::size_t>(domain.settings().scheme.integrator))(domain, forces);
}

DISSIPA_KERNELS_END

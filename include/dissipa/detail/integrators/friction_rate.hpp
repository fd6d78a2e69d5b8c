#pragma once

#include "dissipa/model/scheme.hpp"

namespace dissipa {

// Pair friction is linear in the velocities: dv/dt = -G v. A scheme that steps it explicitly fails
// when dt times the largest eigenvalue of G nears 2. docs/integrators.md derives what is used here.

/// Half of that eigenvalue, as large as it gets now and then, for the worst pair of species.
double fastest_friction(const Model& model);

/// The same, as this scheme feels it at its step, with its factor on gamma if it has one. It is
/// to be compared with friction_limit().
double friction_rate(const Model& model, const Scheme& scheme);

/// The friction rate times dt up to which the kinetic temperature stays within about 5%; infinite
/// for the schemes that integrate their friction implicitly or have none.
double friction_limit(const Scheme& scheme);

/// The scheme's step, shortened if need be to keep to that limit.
double friction_step(const Model& model, Scheme scheme);

}  // namespace dissipa

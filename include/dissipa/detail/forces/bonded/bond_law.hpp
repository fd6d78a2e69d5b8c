#pragma once

#include "dissipa/detail/parallel/pack_math.hpp"

DISSIPA_KERNELS_BEGIN

/// Harmonic and FENE springs: a harmonic one has an infinite r_max.
struct BondLaw {
  /// Closer to full extension than this, a FENE bond counts as overstretched.
  static constexpr float kLeastSlack = 1.0F / 64;

  Real k;
  Real r0;
  Real inverse_r_max_squared;

  DISSIPA_INLINE Real slack(Real r) const {
    return 1.0F - (r - r0) * (r - r0) * inverse_r_max_squared;
  }
  DISSIPA_INLINE Real safe_slack(Real r) const { return larger(slack(r), splat(kLeastSlack)); }

  /// -dU/dr / r
  DISSIPA_INLINE Real force_over_r(Real r) const { return k * (r0 - r) / (r * safe_slack(r)); }

  DISSIPA_INLINE Real energy(Real r) const {
    // U = k/2 (r - r0)^2 x -ln(slack) / (1 - slack), which keeps its digits near r0.
    const Real s = safe_slack(r);
    const Real stiffening =
        s < 1.0F ? logarithm(s) / smaller(s - 1.0F, splat(-0x1p-30F)) : splat(1.0F);
    return 0.5F * k * (r - r0) * (r - r0) * stiffening;
  }

  DISSIPA_INLINE Real curvature(Real r) const {
    const Real s = safe_slack(r);
    return k * (2.0F - s) / (s * s);
  }
};

DISSIPA_KERNELS_END

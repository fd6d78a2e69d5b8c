#pragma once

#include "dissipa/detail/parallel/pack_math.hpp"

DISSIPA_KERNELS_BEGIN

/// Harmonic and cosine bending, as functions of c = cos(theta).
struct AngleLaw {
  Real k;
  Real theta0;
  Real supplement0;  ///< pi - theta0, so that a straight rest angle is exact
  Real cos0;
  Real sin0;
  Real is_harmonic;  ///< 1 or 0

  struct Values {
    Real energy;
    Real slope;      ///< dU/dtheta / sin(theta), which is -dU/dc
    Real curvature;  ///< d2U/dtheta2
  };

  DISSIPA_INLINE Values at(Real c) const {
    // A straight angle has no plane to bend in. This floor, of a milliradian, keeps it finite.
    const Real versine = larger(1.0F - magnitude(c), splat(0x1p-21F));
    const Real sine = root(versine * (2.0F - versine));
    const Real acute = angle_from_versine(versine);
    const Real excess = c < 0.0F ? supplement0 - acute : acute - theta0;
    const Real cos_excess = c * cos0 + sine * sin0;
    const auto harmonic = is_harmonic > 0.0F;
    return {k * (harmonic ? 0.5F * excess * excess : 1.0F - cos_excess),
            k * (harmonic ? excess : sine * cos0 - c * sin0) / sine,
            k * (harmonic ? splat(1.0F) : cos_excess)};
  }
};

DISSIPA_KERNELS_END

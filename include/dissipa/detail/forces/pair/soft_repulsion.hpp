#pragma once

#include "dissipa/detail/forces/pair/pair_table.hpp"

DISSIPA_KERNELS_BEGIN

/// The conservative force of Groot and Warren: F = a w, with w = 1 - r/cutoff.
struct SoftRepulsion {
  DISSIPA_INLINE static Real force_over_r(const PairState& p) { return p.a * p.weight_over_r; }
  DISSIPA_INLINE static Real energy(const PairState& p) {
    const Real w = p.weight_over_r * p.r;
    return 0.5F * p.a * w * w / p.inverse_cutoff;
  }
  /// The second derivative of the energy.
  DISSIPA_INLINE static Real curvature(const PairState& p) { return p.a * p.inverse_cutoff; }
};

DISSIPA_KERNELS_END

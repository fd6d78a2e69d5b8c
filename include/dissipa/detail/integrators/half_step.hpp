#pragma once

#include "dissipa/detail/parallel/loops.hpp"

DISSIPA_KERNELS_BEGIN

/// How to get the velocity of a half step from that of the whole step next to it.
struct HalfStep {
  Span<const Word4> impulses;  ///< of the kick between the two
  float sign = 0;              ///< -1 if the half step came before, and 1 if it comes next
};

DISSIPA_KERNELS_END

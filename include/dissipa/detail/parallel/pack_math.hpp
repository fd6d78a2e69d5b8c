#pragma once

#include "dissipa/detail/parallel/pack.hpp"

// Elementary functions from exactly rounded operations alone, for packs and for plain floats.
// Their relative errors are below 2e-7. Unless stated, the polynomials interpolate at Chebyshev
// nodes.

DISSIPA_KERNELS_BEGIN

/// For positive normal numbers.
template <class Pack>
DISSIPA_INLINE Pack logarithm(Pack x) {
  constexpr std::uint32_t kRootHalf = 0x3F3504F3;
  constexpr std::uint32_t kMantissa = 0x007FFFFF;
  const auto shifted = bits_of(x) - kRootHalf;
  const Pack f = from_bits((shifted & kMantissa) + kRootHalf) - 1.0F;  // in [-0.293, 0.415)
  const Pack exponent_term = to_real(shifted & ~kMantissa) * (0.693147181F * 0x1p-23F);
  return fused(f,
               polynomial(f, 0.999999968F, -0.500003754F, 0.333346038F, -0.249688837F, 0.199134196F,
                          -0.17278629F, 0.161257166F, -0.0989306851F),
               exponent_term);
}

/// It stays at its values for -80 and 80 beyond them.
template <class Pack>
DISSIPA_INLINE Pack exponential(Pack x) {
  x = larger(smaller(x, splat<Pack>(80)), splat<Pack>(-80));
  const auto twos = to_word(x * 1.44269504F);
  // ln 2 in two parts, the first so short that its multiples are exact. Then Taylor's series.
  const Pack rest = fused(to_real(twos), splat<Pack>(2.12194440e-4F),
                          fused(to_real(twos), splat<Pack>(-0.693359375F), x));
  return polynomial(rest, 1, 1, 1.0F / 2, 1.0F / 6, 1.0F / 24, 1.0F / 120, 1.0F / 720,
                    1.0F / 5040) *
         from_bits((twos + 127U) << 23U);
}

/// sin(pi x / 2) for x in [-1, 1].
template <class Pack>
DISSIPA_INLINE Pack quarter_sine(Pack x) {
  return x * polynomial(x * x, 1.57079632F, -0.64596376F, 0.0796899183F, -0.00467414384F,
                        0.000151671704F);
}

/// acos(1 - m) for m in [0, 1].
template <class Pack>
DISSIPA_INLINE Pack angle_from_versine(Pack m) {
  return root(m) * polynomial(m, 1.41421355F, 0.117853167F, 0.0264744824F, 0.00821673137F,
                              0.00147885882F, 0.00333841834F, -0.00199064385F, 0.00121173801F);
}

DISSIPA_KERNELS_END

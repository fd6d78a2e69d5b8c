#pragma once

#include <cstdint>

#include "dissipa/detail/parallel/units/target.hpp"

namespace dissipa {

/// Sums over particles or pairs. They are integers, so the order of the terms never matters.
struct Tally {
  /// The first six are a symmetric tensor, except that a flux of x along z is not symmetrised.
  enum Entry { xx, yy, zz, xy, xz, yz, energy, laplacian, force_squared, x, y, z, flow, size };

  std::int64_t value[size] = {};

  DISSIPA_INLINE void add(int entry, std::int64_t term) {
    value[entry] = static_cast<std::int64_t>(static_cast<std::uint64_t>(value[entry]) +
                                             static_cast<std::uint64_t>(term));
  }
  DISSIPA_INLINE Tally& operator+=(const Tally& other) {
    for (int k = 0; k < size; ++k) add(k, other.value[k]);
    return *this;
  }
  /// Kokkos 3 joins volatile values.
  DISSIPA_INLINE void operator+=(const volatile Tally& other) volatile {
    const_cast<Tally&>(*this) += const_cast<const Tally&>(other);
  }
};

}  // namespace dissipa

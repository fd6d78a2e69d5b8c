#pragma once

#include "dissipa/detail/parallel/pack.hpp"
#include "dissipa/detail/parallel/tally.hpp"

DISSIPA_KERNELS_BEGIN

/// Rounds each lane to 64 bits, for terms that have no bound.
DISSIPA_INLINE void tally_lanes(Tally& tally, int entry, Real value) {
  float lanes[kWidth];
  store(value, lanes);
  for (const float lane : lanes) tally.add(entry, nearest_integer(lane));
}

DISSIPA_INLINE void tally_virial_lanes(Tally& tally, const Vec& separation, const Vec& force) {
  tally_lanes(tally, Tally::xx, force.x * separation.x);
  tally_lanes(tally, Tally::yy, force.y * separation.y);
  tally_lanes(tally, Tally::zz, force.z * separation.z);
  tally_lanes(tally, Tally::xy, force.x * separation.y);
  tally_lanes(tally, Tally::xz, force.x * separation.z);
  tally_lanes(tally, Tally::yz, force.y * separation.z);
}

DISSIPA_KERNELS_END

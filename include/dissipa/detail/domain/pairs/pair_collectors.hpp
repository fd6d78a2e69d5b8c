#pragma once

#include "dissipa/detail/domain/pairs/bundler.hpp"

// A collector is given a few probes, then runs of sorted particles, and lists the pairs of a probe
// and a particle that are within reach.

DISSIPA_KERNELS_BEGIN

/// Consecutive particles, or one image of a ghost, in coarse coordinates.
struct Probes {
  Index first;
  Index count;
  const std::uint32_t* x;
  const std::uint32_t* yz;
};

/// How far a run's image lies from the run itself, in coarse coordinates.
struct CoarseShift {
  std::uint32_t x;
  std::uint32_t yz;
};

/// The coarse test, for one candidate at a time.
struct CoarseTest {
  SortedCells cells;
  Span<const Word4> sites;
  std::uint32_t reach;
  bool is_tight;

  DISSIPA_INLINE bool is_near(const Probes& probe, Index j, CoarseShift shift) const {
    const std::uint32_t yz = cells.coarse_yz[j] + shift.yz;
    const int d[3] = {static_cast<std::int16_t>(*probe.x - cells.coarse_x[j] - shift.x),
                      static_cast<std::int16_t>(*probe.yz - yz),
                      static_cast<std::int16_t>((*probe.yz >> 16U) - (yz >> 16U))};
    const bool near =
        static_cast<std::uint32_t>(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]) < reach * reach;
    return is_tight ? near && is_nearest_image(probe.first, j, d) : near;
  }

  DISSIPA_INLINE bool is_nearest_image(Index i, Index j, const int (&d)[3]) const {
    const Word4 exact = sites[i] - sites[j];
    for (int axis = 0; axis < 3; ++axis) {
      const bool is_far = static_cast<std::uint32_t>(abs(d[axis])) > reach / 2;
      if (is_far && (d[axis] < 0) != (exact[axis] >> 31U != 0)) return false;
    }
    return true;
  }
};

/// For a GPU.
struct SingleCollector {
  static constexpr Index kMostProbes = 1;

  CoarseTest test;
  SingleBundle bundle;
  Probes probe{};

  DISSIPA_INLINE void begin(const Probes& probes) { probe = probes; }
  DISSIPA_INLINE void add_followers(Index end) { add(probe.first + 1, end, {0, 0}); }
  DISSIPA_INLINE void add(Index begin, Index end, CoarseShift shift) {
    for (Index j = begin; j < end; ++j) {
      if (test.is_near(probe, j, shift)) bundle.add(record_offset(j));
    }
  }
  DISSIPA_INLINE void end_group() {}
  DISSIPA_INLINE void end_image() {}
};

/// For a CPU without vectors, and for tight boxes.
struct ScalarCollector {
  static constexpr Index kMostProbes = 1;

  CoarseTest test;
  Bundler& bundler;
  Probes probe{};
  Index count = 0;

  DISSIPA_INLINE void begin(const Probes& probes) { probe = probes; }
  DISSIPA_INLINE void add_followers(Index end) { add(probe.first + 1, end, {0, 0}); }
  DISSIPA_INLINE void add(Index begin, Index end, CoarseShift shift) {
    for (Index j = begin; j < end; ++j) {
      // Without a branch on the test, which no CPU could predict.
      bundler.room(bundler.open())[count] = record_offset(j);
      count += test.is_near(probe, j, shift) ? 1 : 0;
      if (count == Bundler::kMostPartners) end_group();
    }
  }
  DISSIPA_INLINE void end_group() {
    Bundler::Cursor cursor = bundler.open();
    bundler.commit(cursor, record_offset(probe.first), count);
    bundler.close(cursor, count);
    count = 0;
  }
  DISSIPA_INLINE void end_image() { end_group(); }
};

DISSIPA_KERNELS_END

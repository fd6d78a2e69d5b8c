#pragma once

#include "dissipa/detail/forces/pair/pair_table.hpp"
#include "dissipa/detail/parallel/bounded_noise.hpp"

DISSIPA_KERNELS_BEGIN

/// PairGeometry's counterpart for bounded noise.
struct BoundedGeometry {
  PairTable table;
  Span<const Word4> sites;  ///< with keys in place of tags
  BoundedNoise noise;
  float amplitude;  ///< sqrt(2 kT dt), over the momentum unit

  DISSIPA_INLINE bool is_common() const { return table.is_common(); }
  DISSIPA_INLINE void assume_common() { table.assume_common(); }

  using First = Four<Word>;
  DISSIPA_INLINE First load_first(const RecordOffset* first) const { return gather(sites, first); }
  DISSIPA_INLINE void prefetch_records(const RecordPrefetcher& prefetcher) const {
    prefetcher(sites);
  }

  struct Loaded : PairDistance {
    Word bits;
  };
  DISSIPA_INLINE Loaded load_pair(const First& first, const PairBlock& block) const {
    const Separation s = separation_of(first, block, sites, table.length_per_site);
    // Exclusions need the tags.
    const Real squared = table.exclusion_width == 0
                             ? dot(s.d, s.d)
                             : table.distance_of(gather(table.sites, block.first), block).squared;
    return {{s.d, squared, table.kind_of(s)}, noise.bits_of_pair(s.first_tag, s.second_tag)};
  }

  struct Prepared {
    Vec d;
    Distance distance;
    Word kind;
    Word bits;
  };
  DISSIPA_INLINE static Prepared prepare(const Loaded& loaded, const float* /*kept*/) {
    return {loaded.d, Distance::from_square(loaded.squared), loaded.kind, loaded.bits};
  }
  /// The random impulse is this times the pair's weight.
  DISSIPA_INLINE Real random_factor(const Prepared& pair) const {
    return BoundedNoise::scaled(pair.bits, amplitude * 1.73205081F);
  }
};

DISSIPA_KERNELS_END

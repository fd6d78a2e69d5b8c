#pragma once

#include "dissipa/detail/domain/particles/particle_view.hpp"

DISSIPA_KERNELS_BEGIN

/// This rank's brick as rows along x, a reach wide in y and z, and cut into narrow bins. In a
/// row, the candidates for a particle's pairs are then one contiguous run of the sorted particles.
///
/// The search works on coarse 16-bit coordinates and errs on the side of listing a pair. The
/// first pass over the pairs applies the exact test.
struct CellGrid {
  static constexpr int kBinsPerReach = 4;  ///< also the number of empty bins at each end of a row
  static constexpr Index kUsualCandidates = 64;

  Word4 origin;
  Word4 last;            ///< the largest offset from the origin that this rank owns
  double cell_scale[3];  ///< per two sites, as is the next
  double coarse_scale[3];
  int size[3];  ///< bins along x; rows along y and z
  Index row_stride;
  Index probes_per_group;  ///< as many as mostly keep to the usual number of candidates
  Index leaving_bin;       ///< after all rows and one empty row
  bool wraps[3];           ///< the last cell's neighbour is the first
  bool is_periodic_in_z;
  int coarse_period[3];
  std::uint32_t coarse_reach;
  /// The box is barely two reaches wide, so the coarse test might accept two images of a pair.
  bool is_tight;
  std::int64_t reach[3];

  /// AVX2 rounds each axis's square to units of 2^15. A pair within reach stays below this limit,
  /// and one that does is within a squared distance of three more units.
  DISSIPA_INLINE static std::uint16_t rounded_limit(std::uint32_t reach) {
    return static_cast<std::uint16_t>((reach * reach + (5U << 14U)) >> 15U);
  }

  DISSIPA_INLINE Index row_start(int y, int z) const { return (z * size[1] + y) * row_stride; }
  DISSIPA_INLINE Index empty_row_start() const { return leaving_bin - row_stride; }

  /// The sites' offsets from the origin, in cells or in coarse coordinates.
  DISSIPA_INLINE Four<Word> scaled(const Four<Word>& site, const double (&scale)[3]) const {
    return {scale_down((site.x - origin[0]) >> 1U, scale[0]),
            scale_down((site.y - origin[1]) >> 1U, scale[1]),
            scale_down((site.z - origin[2]) >> 1U, scale[2]), Word{}};
  }

  DISSIPA_INLINE Word bin_of(const Four<Word>& site) const {
    const Four<Word> cell = scaled(site, cell_scale);
    const Word leaving = splat_word(leaving_bin);
    Word bin = (cell.z * static_cast<Index>(size[1]) + cell.y) * row_stride + cell.x +
               Index{kBinsPerReach};
    bin = site.x - origin[0] <= last[0] ? bin : leaving;
    bin = site.y - origin[1] <= last[1] ? bin : leaving;
    return site.z - origin[2] <= last[2] ? bin : leaving;
  }
};

CellGrid make_cell_grid(const Settings& settings, const Decomposition& decomposition);

DISSIPA_KERNELS_END

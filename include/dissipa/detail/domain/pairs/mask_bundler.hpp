#pragma once

#include "dissipa/detail/domain/pairs/pair_list.hpp"

#include <utility>

#ifdef DISSIPA_FOR_AVX2

DISSIPA_KERNELS_BEGIN

/// Bundler's counterpart for runs that are one bit for each of 64 candidates. Picking the partners
/// out one by one, straight into their blocks, is cheaper than compressing packs under AVX2.
class MaskBundler {
 public:
  static constexpr Index kWindow = 256;
  static constexpr Index kMostRuns = 96;  ///< by which a window may run over

  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init)
  DISSIPA_INLINE explicit MaskBundler(const PairSegment& segment) : segment_(segment) {}

  DISSIPA_INLINE Index run_count() const { return run_count_; }
  /// `candidates` must stay as they are until flush().
  DISSIPA_INLINE void set(Index run, RecordOffset first, std::uint64_t mask, Index candidates) {
    Run& to = runs_[run];
    to.mask = mask;
    to.first = first;
    to.candidates = candidates;
  }
  DISSIPA_INLINE void set_run_count(Index count) { run_count_ = count; }

  DISSIPA_OUT_OF_LINE void flush(const RecordOffset* candidates) {
    Run sorted[kWindow + kMostRuns + 2 * kWidth];
    const Index count = sort_by_length(sorted);
    // Spare lanes name a particle that this segment touches anyway, so threads do not meet.
    for (Index k = 0; count > 0 && k < kWidth; ++k) sorted[count + k] = {0, runs_[0].first, 0};
    for (Index k = 0; k < count; k += kWidth) write_bundle(sorted + k, candidates);
    run_count_ = 0;
  }

  DISSIPA_INLINE const PairSegment& finish() {
    segment_.pad();
    return segment_;
  }

 private:
  struct alignas(16) Run {
    std::uint64_t mask;
    RecordOffset first;
    Index candidates;  ///< where its 64 begin

    DISSIPA_INLINE Index length() const { return static_cast<Index>(__builtin_popcountll(mask)); }
  };

  /// A counting sort, longest first. Returns how many runs are not empty. Each loop finds eight
  /// addresses before it stores to any, for the reason given at add_records().
  DISSIPA_INLINE Index sort_by_length(Run* sorted) {
    const Index total = (run_count_ + 7) / 8 * 8;
    for (Index k = 0; k < 8; ++k) runs_[run_count_ + k].mask = 0;
    Index starts[65] = {};
    Index places[kWindow + kMostRuns + 8];
    for (std::size_t first = 0; first < total; first += 8) {
      std::size_t lengths[8];
      DISSIPA_UNROLL
      for (Index k = 0; k < 8; ++k) lengths[k] = opaque(std::size_t{runs_[first + k].length()});
      DISSIPA_UNROLL
      for (Index k = 0; k < 8; ++k) places[first + k] = starts[lengths[k]]++;
    }
    Index before = 0;
    for (Index length = 65; length-- > 0;) before += std::exchange(starts[length], before);
    for (std::size_t first = 0; first < total; first += 8) {
      std::size_t to[8];
      DISSIPA_UNROLL
      for (Index k = 0; k < 8; ++k)
        to[k] = opaque(std::size_t{starts[runs_[first + k].length()] + places[first + k]});
      DISSIPA_UNROLL
      for (Index k = 0; k < 8; ++k) sorted[to[k]] = runs_[first + k];
    }
    return starts[0];
  }

  DISSIPA_INLINE void write_bundle(const Run* runs, const RecordOffset* candidates) {
    const Bundle bundle{segment_.count, runs[0].length()};
    const Index index = segment_.bundle_count++;
    segment_.count += bundle.depth * kWidth;
    if (!segment_.fits()) return;
    segment_.bundles[index] = bundle;
    const Word first = load_records(reinterpret_cast<const Word4*>(runs)).z;
    store(first, segment_.first + std::size_t{index} * kWidth);
    segment_.second.require(bundle.start, bundle.depth * kWidth);
    RecordOffset* blocks = segment_.second + bundle.start;

    // All lanes fill so many blocks. Four lanes go at once, for want of registers.
    const std::size_t full = runs[kWidth - 1].length();
    std::uint64_t left[kWidth];
    DISSIPA_UNROLL
    for (Index lane = 0; lane < kWidth; lane += 4) {
      const RecordOffset* from[4];
      std::uint64_t masks[4];
      DISSIPA_UNROLL
      for (Index k = 0; k < 4; ++k) {
        from[k] = opaque(candidates + runs[lane + k].candidates);
        masks[k] = runs[lane + k].mask;
      }
      for (RecordOffset* out = blocks + lane; out != blocks + lane + full * kWidth; out += kWidth) {
        DISSIPA_UNROLL
        for (Index k = 0; k < 4; ++k) {
          out[k] = opaque(from[k][_tzcnt_u64(masks[k])]);
          masks[k] &= masks[k] - 1;
        }
      }
      DISSIPA_UNROLL
      for (Index k = 0; k < 4; ++k) left[lane + k] = opaque(masks[k]);
    }
    for (std::size_t block = full; block < bundle.depth; ++block) {
      DISSIPA_UNROLL
      for (Index lane = 0; lane < kWidth; ++lane) {
        const RecordOffset next =
            opaque(candidates[runs[lane].candidates + _tzcnt_u64(left[lane])]);
        const auto is_used = opaque(0U - static_cast<Index>(left[lane] != 0));
        blocks[block * kWidth + lane] = (next & is_used) | (runs[lane].first & ~is_used);
        left[lane] &= left[lane] - 1;
      }
    }
  }

  PairSegment segment_;
  Index run_count_ = 0;
  Run runs_[kWindow + kMostRuns + 8];
};

DISSIPA_KERNELS_END

#endif

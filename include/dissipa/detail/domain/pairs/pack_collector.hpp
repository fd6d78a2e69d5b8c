#pragma once

#include "dissipa/detail/domain/pairs/pair_collectors.hpp"

#ifdef DISSIPA_FOR_AVX512

DISSIPA_KERNELS_BEGIN

/// A few neighbouring probes, and their runs, joined so that they fill whole packs.
struct Candidates {
  static constexpr Index kChunk = 16;  ///< particles copied at once
  static constexpr Index kFull = 128;  ///< checked only when a run exceeds one chunk
  static constexpr Index kMostRuns = 14;
  static_assert(kFull + kMostRuns * kChunk <= Bundler::kMostPartners);

  Probes probes{};
  CoarseShift image{};  ///< the coordinates of a probe that no array holds
  Index size = 0;
  unsigned skip = 0;  ///< how many more of the first candidates each next probe skips
  alignas(64) std::uint32_t x[Bundler::kMostPartners + kChunk];
  alignas(64) std::uint32_t yz[Bundler::kMostPartners + kChunk];
  alignas(64) RecordOffset offsets[Bundler::kMostPartners + kChunk];
};

/// Tests each probe against whole packs of candidates, with few branches.
class PackCollector {
 public:
  static constexpr Index kMostProbes = Bundler::kMostRuns;

  DISSIPA_INLINE PackCollector(const CoarseTest& coarse, Candidates (&room)[2], Bundler& bundler)
      : bundler_(&bundler),
        coarse_x_(coarse.cells.coarse_x),
        coarse_yz_(coarse.cells.coarse_yz),
        reach_squared_(coarse.reach * coarse.reach),
        filling_(&room[0]),
        waiting_(&room[1]) {}

  DISSIPA_INLINE void begin(const Probes& probes) {
    filling_->probes = probes;
    filling_->skip = 0;
    size_ = 0;
  }

  /// The particles after the first probe; each probe skips those up to itself. Call this first.
  DISSIPA_INLINE void add_followers(Index end) {
    filling_->skip = 1;
    add(filling_->probes.first + 1, end, {0, 0});
  }

  DISSIPA_INLINE void add(std::size_t begin, std::size_t end, CoarseShift shift) {
    if (rarely(end - begin > Candidates::kChunk)) {
      size_ = add_long_run(*this, begin, end, shift);
    } else {
      copy_chunk(begin, shift);
      size_ += end - begin;
    }
  }

  /// The probes' coordinates must stay valid until finish().
  DISSIPA_INLINE void end_group() { test_previous<CellGrid::kUsualCandidates>(); }

  /// For one probe, which mostly sees three rows.
  DISSIPA_INLINE void end_image() {
    Probes& probe = filling_->probes;
    filling_->image = {*probe.x, *probe.yz};
    probe.x = &filling_->image.x;
    probe.yz = &filling_->image.yz;
    test_previous<32>();
  }

  DISSIPA_INLINE void finish() { test<kWidth>(*waiting_); }

 private:
  DISSIPA_INLINE static Word lanes() {
    constexpr Index kLanes[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load<Word>(kLanes);
  }

  DISSIPA_INLINE void copy_chunk(std::size_t begin, CoarseShift shift) const {
    DISSIPA_UNROLL
    for (Index k = 0; k < Candidates::kChunk; k += kWidth) {
      const auto x = load<Word>(coarse_x_ + begin + k);
      store(shift.x == 0 ? x : add_shorts(x, splat_word(shift.x & 0xFFFFU)),
            filling_->x + size_ + k);
      store(load<Word>(coarse_yz_ + begin + k) + shift.yz, filling_->yz + size_ + k);
      store((lanes() + k) * 2U + record_offset(begin), filling_->offsets + size_ + k);
    }
  }

  /// Returns the new size. It works on a copy, so that the collector can stay in registers.
  DISSIPA_OUT_OF_LINE static std::size_t add_long_run(PackCollector copy, std::size_t begin,
                                                      std::size_t end, CoarseShift shift) {
    for (; begin < end; begin += Candidates::kChunk) {
      copy.copy_chunk(begin, shift);
      copy.size_ += smaller(static_cast<Index>(end - begin), Candidates::kChunk);
      if (copy.size_ >= Candidates::kFull) {
        copy.filling_->size = static_cast<Index>(copy.size_);
        copy.test<kWidth>(*copy.filling_);
        copy.begin(copy.filling_->probes);
      }
    }
    return copy.size_;
  }

  /// No squared distance is below the limit of a lane beyond the candidates.
  DISSIPA_INLINE Word limits(Index k, Index size) const {
    return lanes() + k < size ? splat_word(reach_squared_) : splat_word(0x80000000U);
  }

  /// Tests the probes before these instead: candidates that were just stored would stall the loads.
  template <Index kUsual>
  DISSIPA_INLINE void test_previous() {
    filling_->size = static_cast<Index>(size_);
    std::swap(filling_, waiting_);
    test<kUsual>(*filling_);
  }

  /// The usual number of candidates is always tested: a mispredicted loop would cost more.
  template <Index kUsual>
  DISSIPA_INLINE void test(const Candidates& list) const {
    const Probes probes = list.probes;
    const Index size = list.size;
    Word usual_limits[kUsual / kWidth];
    DISSIPA_UNROLL
    for (Index k = 0; k < kUsual; k += kWidth) usual_limits[k / kWidth] = limits(k, size);
    Bundler::Cursor cursor = bundler_->open();
    unsigned allowed = ~0U;
    for (std::size_t p = 0; p < probes.count; ++p, allowed <<= list.skip) {
      const Word x = splat_word(probes.x[p]);
      const Word yz = splat_word(probes.yz[p]);
      RecordOffset* partners = bundler_->room(cursor);
      std::size_t count = 0;
      DISSIPA_UNROLL
      for (Index k = 0; k < kUsual; k += kWidth) {
        count += test_pack(x, yz, list, k, usual_limits[k / kWidth], k == 0 ? allowed : ~0U,
                           partners + count);
      }
      for (Index k = kUsual; rarely(k < size); k += kWidth)
        count += test_pack(x, yz, list, k, limits(k, size), ~0U, partners + count);
      bundler_->commit(cursor, record_offset(probes.first + p), count);
    }
    bundler_->close(cursor, size);
  }

  DISSIPA_INLINE static std::size_t test_pack(Word x, Word yz, const Candidates& list,
                                              std::size_t k, Word limit, unsigned allowed,
                                              RecordOffset* out) {
    const Word squared = short_distance_squared(x, load<Word>(list.x + k)) +
                         short_distance_squared(yz, load<Word>(list.yz + k));
    return store_where_below(squared, limit, allowed, load<Word>(list.offsets + k), out);
  }

  Bundler* bundler_;
  const std::uint32_t* coarse_x_;
  const std::uint32_t* coarse_yz_;
  std::uint32_t reach_squared_;
  Candidates* filling_;
  Candidates* waiting_;
  std::size_t size_ = 0;
};

DISSIPA_KERNELS_END

#endif

#pragma once

#include <utility>

#include "dissipa/detail/domain/pairs/mask_bundler.hpp"
#include "dissipa/detail/domain/pairs/pair_collectors.hpp"

#ifdef DISSIPA_FOR_AVX2

DISSIPA_KERNELS_BEGIN

/// A few neighbouring probes, and the coordinates of their runs, joined.
struct ShortCandidates {
  static constexpr Index kChunk = 16;  ///< particles copied at once
  static constexpr Index kFull = 128;  ///< checked only when a run exceeds one chunk
  static constexpr Index kMostRuns = 14;
  static constexpr Index kRoom = kFull + (kMostRuns + 2) * kChunk;

  Probes probes{};
  CoarseShift image{};  ///< the coordinates of a probe that no array holds
  Index size = 0;
  Index offsets = 0;  ///< where they begin in MaskRoom::offsets
  unsigned skip = 0;  ///< how many more of the first candidates each next probe skips
  alignas(64) std::uint16_t axes[3][kRoom + 64];
};

struct MaskRoom {
  static constexpr Index kOffsets = 4096;

  ShortCandidates lists[2];
  /// The candidates of all runs that await bundling.
  alignas(64) RecordOffset offsets[kOffsets + 2 * ShortCandidates::kRoom + 128];
};

/// Tests each probe against 64 candidates at a time, in packs of sixteen 16-bit lanes.
class MaskCollector {
 public:
  static constexpr Index kMostProbes = 8;
  // One list may fill the window, and the waiting one is then tested too.
  static_assert(2 * kMostProbes * ((ShortCandidates::kRoom + 63) / 64) <= MaskBundler::kMostRuns);

  DISSIPA_INLINE MaskCollector(const CoarseTest& coarse, MaskRoom& room, MaskBundler& bundler)
      : bundler_(&bundler),
        room_(&room),
        axes_{coarse.cells.coarse_axes[0], coarse.cells.coarse_axes[1],
              coarse.cells.coarse_axes[2]},
        limit_(CellGrid::rounded_limit(coarse.reach)),
        filling_(&room.lists[0]),
        waiting_(&room.lists[1]),
        offsets_(room.offsets) {}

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
    if (rarely(end - begin > ShortCandidates::kChunk)) {
      const Progress progress = add_long_run(*this, begin, end, shift);
      size_ = progress.size;
      offsets_ = progress.offsets;
    } else {
      copy_chunk(begin, shift);
      size_ += end - begin;
    }
  }

  /// Tests the probes before these instead: candidates that were just stored would stall the loads.
  /// The probes' coordinates must stay valid until finish().
  DISSIPA_INLINE void end_group() {
    close();
    std::swap(filling_, waiting_);
    test(*filling_);
    if (rarely(is_full())) offsets_ = flush(*this);
  }

  DISSIPA_INLINE void end_image() {
    Probes& probe = filling_->probes;
    filling_->image = {*probe.x, *probe.yz};
    probe.x = &filling_->image.x;
    probe.yz = &filling_->image.yz;
    end_group();
  }

  DISSIPA_INLINE void finish() { flush(*this); }

 private:
  struct Progress {
    std::size_t size;
    RecordOffset* offsets;
  };

  DISSIPA_INLINE void copy_chunk(std::size_t begin, CoarseShift shift) const {
    Shorts x = load<Shorts>(axes_[0] + begin);
    Shorts y = load<Shorts>(axes_[1] + begin);
    Shorts z = load<Shorts>(axes_[2] + begin);
    if (shift.x != 0) x += static_cast<std::uint16_t>(shift.x);
    if (rarely(shift.yz != 0)) {
      y += static_cast<std::uint16_t>(shift.yz);
      z += static_cast<std::uint16_t>(shift.yz >> 16U);
    }
    store(x, filling_->axes[0] + size_);
    store(y, filling_->axes[1] + size_);
    store(z, filling_->axes[2] + size_);
    const Word first = Word{0, 2, 4, 6, 8, 10, 12, 14} + record_offset(begin);
    store(first, offsets_ + size_);
    store(first + record_offset(kWidth), offsets_ + size_ + kWidth);
  }

  DISSIPA_INLINE void close() {
    filling_->size = static_cast<Index>(size_);
    filling_->offsets = static_cast<Index>(offsets_ - room_->offsets);
    offsets_ += size_;
  }

  DISSIPA_INLINE bool is_full() const {
    return bundler_->run_count() >= MaskBundler::kWindow ||
           offsets_ > room_->offsets + MaskRoom::kOffsets;
  }

  // The next two work on a copy, so that the collector can stay in registers.

  /// Bundles all that was closed, and returns where the next offsets go.
  DISSIPA_OUT_OF_LINE static RecordOffset* flush(MaskCollector copy) {
    copy.test(*copy.waiting_);
    copy.waiting_->probes.count = 0;
    copy.bundler_->flush(copy.room_->offsets);
    return copy.room_->offsets;
  }

  DISSIPA_OUT_OF_LINE static Progress add_long_run(MaskCollector copy, std::size_t begin,
                                                   std::size_t end, CoarseShift shift) {
    for (; begin < end; begin += ShortCandidates::kChunk) {
      copy.copy_chunk(begin, shift);
      copy.size_ += smaller(static_cast<Index>(end - begin), ShortCandidates::kChunk);
      if (copy.size_ < ShortCandidates::kFull) continue;
      copy.close();
      copy.test(*copy.filling_);
      if (copy.is_full()) copy.offsets_ = flush(copy);
      copy.begin(copy.filling_->probes);
    }
    return {copy.size_, copy.offsets_};
  }

  DISSIPA_INLINE void test(const ShortCandidates& list) const {
    const Probes probes = list.probes;
    const Shorts limit = Shorts{} + limit_;
    Index run = bundler_->run_count();
    std::size_t from = 0;
    do {
      std::uint64_t allowed =
          _bzhi_u64(~std::uint64_t{0}, smaller(list.size - static_cast<Index>(from), 64U));
      const std::uint64_t skipped = from == 0 ? list.skip : 0;
      const auto candidates = static_cast<Index>(list.offsets + from);
      for (std::size_t p = 0; p < probes.count; ++p) {
        // Twelve packs would not stay in registers, and the compiler would copy them in vain.
        const std::uint16_t* axes = opaque(opaque(list.axes[0] + from + p) - p);
        const auto yz = (Shorts)splat_word(probes.yz[p]);
        const Shorts probe[3] = {low_halves((Shorts)splat_word(probes.x[p])), low_halves(yz),
                                 high_halves(yz)};
        const auto is_near = [&](std::size_t k) __attribute__((always_inline)) {
          const auto square = [&](int axis) __attribute__((always_inline)) {
            return rounded_square(probe[axis] -
                                  load<Shorts>(axes + axis * std::size(list.axes[0]) + k));
          };
          return is_below(square(0) + square(1) + square(2), limit);
        };
        const std::uint64_t near = std::uint64_t{lane_bits(is_near(32), is_near(48))} << 32U |
                                   lane_bits(is_near(0), is_near(16));
        bundler_->set(run++, record_offset(probes.first + p), near & allowed, candidates);
        allowed &= allowed - skipped;
      }
      from += 64;
    } while (rarely(from < list.size));
    bundler_->set_run_count(run);
  }

  MaskBundler* bundler_;
  MaskRoom* room_;
  const std::uint16_t* axes_[3];
  std::uint16_t limit_;
  ShortCandidates* filling_;
  ShortCandidates* waiting_;
  RecordOffset* offsets_;  ///< of the list that is being filled
  std::size_t size_ = 0;
};

DISSIPA_KERNELS_END

#endif

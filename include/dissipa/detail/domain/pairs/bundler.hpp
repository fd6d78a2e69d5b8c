#pragma once

#include "dissipa/detail/domain/pairs/pair_list.hpp"

DISSIPA_KERNELS_BEGIN

/// Takes the partners of one particle after another, and writes them to a segment as bundles.
/// It sorts a window of particles by their number of partners, so that little padding is needed.
/// When the segment is full, it only counts.
class Bundler {
 public:
  static constexpr Index kMostPartners = 352;  ///< in one run; a particle may have several runs
  static constexpr Index kMostRuns = 8;        ///< between open() and close()

  /// What changes with every run. It is a value, so that it stays in registers.
  struct Cursor {
    Word4* run;
    std::size_t filled;
  };

  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init)
  DISSIPA_INLINE explicit Bundler(const PairSegment& segment) : segment_(segment) {}

  DISSIPA_INLINE Cursor open() { return {runs_ + run_count_, filled_}; }

  /// Where the next run goes. Whole packs may be stored up to its last partner.
  DISSIPA_INLINE RecordOffset* room(const Cursor& cursor) { return partners_ + cursor.filled; }

  DISSIPA_INLINE void commit(Cursor& cursor, RecordOffset first, std::size_t count) {
    auto* run = reinterpret_cast<volatile Index*>(cursor.run++);  // four stores beat one built up
    run[0] = first;
    run[1] = static_cast<Index>(cursor.filled);
    run[2] = static_cast<Index>(count);
    run[3] = runs_of_length_[count]++;
    cursor.filled += (count + 3) & ~std::size_t{3};  // so that a run is a row of records
  }

  /// `bound` is at least the length of each run since open().
  DISSIPA_INLINE void close(const Cursor& cursor, Index bound) {
    run_count_ = static_cast<Index>(cursor.run - runs_);
    filled_ = static_cast<Index>(cursor.filled);
    longest_ = larger(longest_, bound);
    if (rarely(run_count_ >= kWindow || filled_ > kPartnerRoom)) flush();
  }

  DISSIPA_INLINE const PairSegment& finish() {
    flush();
    segment_.pad();
    return segment_;
  }

 private:
  static constexpr Index kWindow = 256;
  static constexpr Index kPartnerRoom = 4096;

  DISSIPA_OUT_OF_LINE void flush() {
    // A counting sort, by descending length. Empty runs come last, and are left out.
    const Index total = run_count_;
    const Index count = total - runs_of_length_[0];
    for (Index length = longest_ + 1, before = 0; length-- > 0;) {
      const Index as_long = runs_of_length_[length];
      runs_of_length_[length] = before;
      before += as_long;
    }
    RecordOffset order[kWindow + kMostRuns + kWidth];
    for (std::size_t k = 0; k < total; ++k)
      order[runs_of_length_[runs_[k][2]] + runs_[k][3]] = record_offset(k);
    if (count > 0) {
      // Spare lanes name a particle that this segment touches anyway, so threads do not meet.
      runs_[total] = Word4{runs_[0][0], 0, 0, 0};
      store(splat_word(2 * total), order + count);
    }
    for (Index k = 0; k < count; k += kWidth) write_bundle(order + k);
    memset(runs_of_length_, 0, (longest_ + 1) * sizeof(Index));
    run_count_ = filled_ = longest_ = 0;
  }

  DISSIPA_INLINE void write_bundle(const RecordOffset* order) {
    const Bundle bundle{segment_.count, record_at(runs_, *order)[2]};
    const Index index = segment_.bundle_count++;
    segment_.count += bundle.depth * kWidth;
    if (!segment_.fits()) return;

    const Four<Word> runs = gather(runs_, order);
    segment_.bundles[index] = bundle;
    store(runs.x, segment_.first + std::size_t{index} * kWidth);
    RecordOffset rows[kWidth];
    store(runs.y >> 1U, rows);
    // Four blocks at a time: the segment has room for three too many.
    for (Index slot = 0; slot < bundle.depth; slot += 4) {
      const Four<Word> partners =
          gather(reinterpret_cast<const Word4*>(partners_ + slot), opaque(&rows[0]));
      RecordOffset* second = segment_.second + bundle.start + slot * kWidth;
      store(runs.z > slot ? partners.x : runs.x, second);
      store(runs.z > slot + 1 ? partners.y : runs.x, second + kWidth);
      store(runs.z > slot + 2 ? partners.z : runs.x, second + 2 * kWidth);
      store(runs.z > slot + 3 ? partners.w : runs.x, second + 3 * kWidth);
    }
  }

  PairSegment segment_;
  Index run_count_ = 0;
  Index filled_ = 0;
  Index longest_ = 0;
  Index runs_of_length_[kMostPartners + 1] = {};
  /// The first particle, where its partners start, their number, and its place among equals.
  Word4 runs_[kWindow + kMostRuns];
  alignas(64) RecordOffset partners_[kPartnerRoom + (kMostRuns + 1) * kMostPartners];
};

/// A GPU's counterpart: all partners of the work item's particle are one bundle.
class SingleBundle {
 public:
  /// With a null `second` it only counts.
  DISSIPA_INLINE explicit SingleBundle(RecordOffset* second) : second_(second) {}

  DISSIPA_INLINE void add(RecordOffset partner) {
    if (second_ != nullptr) second_[count_] = partner;
    ++count_;
  }
  DISSIPA_INLINE Index count() const { return count_; }

 private:
  RecordOffset* second_;
  Index count_ = 0;
};

DISSIPA_KERNELS_END

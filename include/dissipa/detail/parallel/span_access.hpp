#pragma once

#include "dissipa/detail/parallel/pack.hpp"
#include "dissipa/detail/parallel/span.hpp"

// The operations of the vector units on spans, which a checked build can watch.

DISSIPA_KERNELS_BEGIN

template <class T>
constexpr std::size_t kBytesOf = sizeof(T);

template <class Pack, class T>
DISSIPA_INLINE Pack load(const Span<T>& from) {
  from.require(0, kBytesOf<Pack> / kBytesOf<T>);
  return load<Pack>(from.data());
}

template <class Pack, class T>
DISSIPA_INLINE void store(Pack pack, const Span<T>& to) {
  to.require(0, kBytesOf<Pack> / kBytesOf<T>);
  store(pack, to.data());
}

template <class Record>
DISSIPA_INLINE Record& record_at(const Span<Record>& records, RecordOffset offset) {
  records.require(record_index(offset), 1);
  return record_at(records.data(), offset);
}

template <class Record>
DISSIPA_INLINE void require_records(const Span<Record>& records, const RecordOffset* offsets) {
  if constexpr (kChecksBounds) {
    for (Index lane = 0; lane < kWidth; ++lane) records.require(record_index(offsets[lane]), 1);
  }
}

template <class Record>
DISSIPA_INLINE auto gather(const Span<Record>& records, const RecordOffset* offsets) {
  require_records(records, offsets);
  return gather(static_cast<const Record*>(records.data()), offsets);
}

template <class Record>
DISSIPA_INLINE Four<Word> load_records(const Span<Record>& records) {
  records.require(0, kWidth);
  return load_records(static_cast<const Record*>(records.data()));
}

DISSIPA_INLINE void store_records(const Four<Word>& packs, const Span<Word4>& records) {
  records.require(0, kWidth);
  store_records(packs, records.data());
}

template <int kSign>
DISSIPA_INLINE void add_records(const Word4* staged, const RecordOffset* offsets,
                                const Span<Word4>& sums) {
  require_records(sums, offsets);
  add_records<kSign>(staged, offsets, sums.data());
}

DISSIPA_INLINE Real look_up(const Span<const float>& table, Index size, Word index) {
  if constexpr (kChecksBounds) {
    std::uint32_t lanes[kWidth];
    store(index, lanes);
    for (const std::uint32_t lane : lanes) table.require(lane, 1);
  }
  return look_up(table.data(), size, index);
}

DISSIPA_KERNELS_END

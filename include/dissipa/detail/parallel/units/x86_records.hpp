#pragma once

#ifdef DISSIPA_FOR_AVX512
#include "dissipa/detail/parallel/units/avx512.hpp"
#else
#include "dissipa/detail/parallel/units/avx2.hpp"
#endif

// Between the records of particles and packs: whole records are loaded, then transposed.

DISSIPA_KERNELS_BEGIN

template <class Pack>
DISSIPA_INLINE Four<Pack> transpose(Real a, Real b, Real c, Real d) {
  const Real low_ab = interleave_low(a, b);
  const Real low_cd = interleave_low(c, d);
  const Real high_ab = interleave_high(a, b);
  const Real high_cd = interleave_high(c, d);
  return {(Pack)two_of_each<0x44>(low_ab, low_cd), (Pack)two_of_each<0xEE>(low_ab, low_cd),
          (Pack)two_of_each<0x44>(high_ab, high_cd), (Pack)two_of_each<0xEE>(high_ab, high_cd)};
}

template <class Pack>
DISSIPA_INLINE Four<Pack> gather_as(const Float4* records, const RecordOffset* offsets) {
  return transpose<Pack>(
      load_every_fourth(records, offsets), load_every_fourth(records, offsets + 1),
      load_every_fourth(records, offsets + 2), load_every_fourth(records, offsets + 3));
}

DISSIPA_INLINE Four<Word> gather(const Word4* records, const RecordOffset* offsets) {
  return gather_as<Word>((const Float4*)records, offsets);
}

DISSIPA_INLINE Four<Real> gather(const Float4* records, const RecordOffset* offsets) {
  return gather_as<Real>(records, offsets);
}

DISSIPA_INLINE Four<Word> load_records(const Word4* records) {
  constexpr RecordOffset kInOrder[] = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
  return gather(records, kInOrder);
}

DISSIPA_INLINE void store_records(const Four<Word>& packs, Word4* records) {
  const Four<Word> rows =
      transpose<Word>((Real)packs.x, (Real)packs.y, (Real)packs.z, (Real)packs.w);
  alignas(64) Word4 staged[kWidth];
  memcpy(staged, &rows, sizeof rows);
  const StagedRecords in_order(staged);
  DISSIPA_UNROLL
  for (Index lane = 0; lane < kWidth; ++lane) records[lane] = in_order[lane];
}

DISSIPA_INLINE Word4s load_every_fourth(const Word4* records, const RecordOffset* offsets) {
  return (Word4s)load_every_fourth((const Float4*)records, offsets);
}
DISSIPA_INLINE Word4s repeated(Word4 q) { return (Word4s)repeated((Float4)q); }
DISSIPA_INLINE Long4s load_every_second(const Long4* records) {
  return {load_half(records), load_half(records + kGroupSize)};
}
DISSIPA_INLINE void store_every_second(const Long4s& q, Long4* records) {
  store_half(q.low, records);
  store_half(q.high, records + kGroupSize);
}
DISSIPA_INLINE Long4s operator+(const Long4s& a, const Long4s& b) {
  return {a.low + b.low, a.high + b.high};
}
DISSIPA_INLINE Long4s operator>>(const Long4s& q, Long4 shifts) {
  return {q.low >> repeated(shifts), q.high >> repeated(shifts)};
}
DISSIPA_INLINE bool all_at_most(Word4s q, Word4s limit) { return lanes_below(limit, q) == 0; }

DISSIPA_INLINE void stage_records(Word x, Word y, Word z, Word4* out) {
  const Real low = interleave_low((Real)x, (Real)y);
  const Real high = interleave_high((Real)x, (Real)y);
  const Real records[4] = {two_of_each<0x04>(low, (Real)z), two_of_each<0x5E>(low, (Real)z),
                           two_of_each<0xA4>(high, (Real)z), two_of_each<0xFE>(high, (Real)z)};
  DISSIPA_UNROLL
  for (Index k = 0; k < 4; ++k) memcpy(out + k * kWidth / 4, &records[k], sizeof(Real));
}

/// All offsets are loaded before the first store: where a core may not let a load pass a store of
/// unknown address, as in most virtual machines, each would otherwise wait for the one before. The
/// opaque pointer keeps the compiler from spending instructions on common addresses.
template <int kSign>
DISSIPA_INLINE void add_records(const Word4* staged, const RecordOffset* offsets, Word4* sums) {
  const StagedRecords terms(staged);
  Word4* results = opaque(sums);
  DISSIPA_UNROLL
  for (Index first = 0; first < kWidth; first += 8) {
    std::uint64_t twos[4];
    DISSIPA_UNROLL
    for (Index k = 0; k < 4; ++k) {
      memcpy(&twos[k], offsets + first + 2 * k, sizeof twos[k]);
      twos[k] = opaque(twos[k]);
    }
    DISSIPA_UNROLL
    for (Index k = 0; k < 8; ++k) {
      const auto offset = static_cast<RecordOffset>(twos[k / 2] >> (k % 2 * 32));
      const Word4 sum = record_at(sums, offset);
      const Word4 term = terms[first + k];
      record_at(results, offset) = kSign > 0 ? sum + term : sum - term;
    }
  }
}

DISSIPA_KERNELS_END

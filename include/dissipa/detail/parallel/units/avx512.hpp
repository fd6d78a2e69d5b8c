#pragma once

#include "dissipa/detail/parallel/units/x86.hpp"

// GCC 12 takes the deliberately undefined lanes of its own intrinsics for mistakes.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

DISSIPA_KERNELS_BEGIN

DISSIPA_INLINE Real fused(Real a, Real b, Real c) { return _mm512_fmadd_ps(a, b, c); }
DISSIPA_INLINE Real root(Real x) { return _mm512_sqrt_ps(x); }
DISSIPA_INLINE Real larger(Real a, Real b) { return _mm512_max_ps(a, b); }
DISSIPA_INLINE Real smaller(Real a, Real b) { return _mm512_min_ps(a, b); }
DISSIPA_INLINE Word larger(Word a, Word b) { return a > b ? a : b; }
DISSIPA_INLINE Word smaller(Word a, Word b) { return a < b ? a : b; }
DISSIPA_INLINE Real to_real(Word w) { return _mm512_cvtepi32_ps((__m512i)w); }
DISSIPA_INLINE Word to_word(Real x) { return (Word)_mm512_cvtps_epi32(x); }

DISSIPA_INLINE Word scale_down(Word w, double scale) {
  const __m512d low = _mm512_cvtepi32_pd(_mm512_castsi512_si256((__m512i)w)) * scale;
  const __m512d high = _mm512_cvtepi32_pd(_mm512_extracti64x4_epi64((__m512i)w, 1)) * scale;
  return (Word)_mm512_inserti64x4(_mm512_castsi256_si512(_mm512_cvttpd_epi32(low)),
                                  _mm512_cvttpd_epi32(high), 1);
}

DISSIPA_INLINE Float4 to_real(Long4 q) { return _mm256_cvtepi64_ps((__m256i)q); }
DISSIPA_INLINE Long4 to_long(Float4 q) { return (Long4)_mm256_cvtps_epi64(q); }
DISSIPA_INLINE Word4 narrow(Long4 q) { return (Word4)_mm256_cvtepi64_epi32((__m256i)q); }

/// Never convert a mask otherwise: GCC 12 may spill its 16 bits, and read back the whole slot.
DISSIPA_INLINE std::uint64_t lanes_in(__mmask16 mask) {
  std::uint64_t bits = 0;
  asm("kmovw %1, %k0" : "=r"(bits) : "Yk"(mask));
  return bits;
}

DISSIPA_INLINE unsigned lanes_below(Real a, Real b) {
  return static_cast<unsigned>(lanes_in(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ)));
}
DISSIPA_INLINE unsigned lanes_below(Word a, Word b) {
  return static_cast<unsigned>(lanes_in(_mm512_cmplt_epu32_mask((__m512i)a, (__m512i)b)));
}
DISSIPA_INLINE std::int64_t lane_sum(Word w) {
  const auto v = (__m512i)w;
  return _mm512_reduce_add_epi64(_mm512_srai_epi64(v, 32) +
                                 _mm512_srai_epi64(_mm512_slli_epi64(v, 32), 32));
}
DISSIPA_INLINE Real look_up(const float* table, Index size, Word index) {
  if (size <= kWidth) return _mm512_permutexvar_ps((__m512i)index, _mm512_loadu_ps(table));
  return _mm512_i32gather_ps((__m512i)index, table, 4);
}

DISSIPA_INLINE Real interleave_low(Real a, Real b) { return _mm512_unpacklo_ps(a, b); }
DISSIPA_INLINE Real interleave_high(Real a, Real b) { return _mm512_unpackhi_ps(a, b); }
template <int kChoice>
DISSIPA_INLINE Real two_of_each(Real a, Real b) {
  return _mm512_shuffle_ps(a, b, kChoice);
}

/// Opaque, so that the mask stays in its register and is not made again at every use.
template <int kQuarter>
DISSIPA_INLINE __mmask16 lanes_of_quarter() {
  __mmask16 mask = 0xF << 4 * kQuarter;
  asm("" : "+Yk"(mask));
  return mask;
}

/// Masked broadcasts take one slot of the front end, where insertions take two.
DISSIPA_INLINE Real load_every_fourth(const Float4* records, const RecordOffset* offsets) {
  __m512 v = _mm512_castps128_ps512(record_at(records, offsets[0]));
  v = _mm512_mask_broadcast_f32x4(v, lanes_of_quarter<1>(), record_at(records, offsets[4]));
  v = _mm512_mask_broadcast_f32x4(v, lanes_of_quarter<2>(), record_at(records, offsets[8]));
  return _mm512_mask_broadcast_f32x4(v, lanes_of_quarter<3>(), record_at(records, offsets[12]));
}

/// Reads what stage_records() wrote from memory: shuffles would crowd their one port.
class StagedRecords {
 public:
  DISSIPA_INLINE explicit StagedRecords(const Word4* staged) : records_(opaque(staged)) {}
  DISSIPA_INLINE Word4 operator[](Index lane) const { return records_[staged_position(lane)]; }

 private:
  const Word4* records_;
};

DISSIPA_INLINE Float4s repeated(Float4 q) { return _mm512_broadcast_f32x4(q); }
DISSIPA_INLINE HalfLongs repeated(Long4 q) { return (HalfLongs)_mm512_broadcast_i64x4((__m256i)q); }
DISSIPA_INLINE HalfLongs load_half(const Long4* records) {
  return (HalfLongs)_mm512_mask_broadcast_i64x4(_mm512_castsi256_si512((__m256i)records[0]), 0xF0,
                                                (__m256i)records[2]);
}
DISSIPA_INLINE void store_half(HalfLongs half, Long4* records) {
  records[0] = (Long4)_mm512_castsi512_si256((__m512i)half);
  records[2] = (Long4)_mm512_extracti64x4_epi64((__m512i)half, 1);
}
DISSIPA_INLINE Float4s to_real(const Long4s& q) {
  return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtepi64_ps((__m512i)q.low)),
                            _mm512_cvtepi64_ps((__m512i)q.high), 1);
}
DISSIPA_INLINE Long4s to_long(Float4s q) {
  return {(HalfLongs)_mm512_cvtps_epi64(_mm512_castps512_ps256(q)),
          (HalfLongs)_mm512_cvtps_epi64(_mm512_extractf32x8_ps(q, 1))};
}
DISSIPA_INLINE Long4s widen(Word4s q) {
  return {(HalfLongs)_mm512_cvtepi32_epi64(_mm512_castsi512_si256((__m512i)q)),
          (HalfLongs)_mm512_cvtepi32_epi64(_mm512_extracti64x4_epi64((__m512i)q, 1))};
}
DISSIPA_INLINE Word4s narrow(const Long4s& q) {
  const Word low_words{0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
  return (Word)_mm512_permutex2var_epi32((__m512i)q.low, (__m512i)low_words, (__m512i)q.high);
}
DISSIPA_INLINE bool all_within(Float4s q, Float4s limit) {
  return lanes_in(_mm512_cmp_ps_mask(_mm512_abs_ps(q), limit, _CMP_NLE_UQ)) == 0;
}

DISSIPA_INLINE Word add_shorts(Word a, Word b) {
  return (Word)_mm512_add_epi16((__m512i)a, (__m512i)b);
}

/// The squared length of the difference of two pairs of 16-bit coordinates.
DISSIPA_INLINE Word short_distance_squared(Word a, Word b) {
  const __m512i d = _mm512_sub_epi16((__m512i)a, (__m512i)b);
  return (Word)_mm512_madd_epi16(d, d);
}

/// Stores a whole pack, with the values of the allowed lanes where a < limit, read as signed, in
/// front. Returns how many there are.
DISSIPA_INLINE Index store_where_below(Word a, Word limit, unsigned allowed, Word values,
                                       RecordOffset* out) {
  const __mmask16 chosen =
      _mm512_mask_cmplt_epi32_mask(static_cast<__mmask16>(allowed), (__m512i)a, (__m512i)limit);
  _mm512_storeu_si512(out, _mm512_mask_compress_epi32((__m512i)values, chosen, (__m512i)values));
  return static_cast<Index>(_mm_popcnt_u64(lanes_in(chosen)));
}

DISSIPA_KERNELS_END

#pragma GCC diagnostic pop

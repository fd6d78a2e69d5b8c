#pragma once

#include "dissipa/detail/parallel/units/x86.hpp"

DISSIPA_KERNELS_BEGIN

DISSIPA_INLINE Real fused(Real a, Real b, Real c) { return _mm256_fmadd_ps(a, b, c); }
DISSIPA_INLINE Real root(Real x) { return _mm256_sqrt_ps(x); }
DISSIPA_INLINE Real larger(Real a, Real b) { return _mm256_max_ps(a, b); }
DISSIPA_INLINE Real smaller(Real a, Real b) { return _mm256_min_ps(a, b); }
DISSIPA_INLINE Word larger(Word a, Word b) {
  return (Word)_mm256_max_epu32((__m256i)a, (__m256i)b);
}
DISSIPA_INLINE Word smaller(Word a, Word b) {
  return (Word)_mm256_min_epu32((__m256i)a, (__m256i)b);
}
/// AVX2 cannot rotate, but it can move whole bytes in one instruction.
DISSIPA_INLINE Word rotated(Word w, std::uint32_t bits) {
  if (bits % 8 != 0) return rotated<Word>(w, bits);
  const Word places = Word{0, 4, 8, 12, 0, 4, 8, 12} * 0x01010101U + rotated(0x03020100U, bits);
  return (Word)_mm256_shuffle_epi8((__m256i)w, (__m256i)places);
}
DISSIPA_INLINE Real to_real(Word w) { return _mm256_cvtepi32_ps((__m256i)w); }
DISSIPA_INLINE Word to_word(Real x) { return (Word)_mm256_cvtps_epi32(x); }

DISSIPA_INLINE Word scale_down(Word w, double scale) {
  const __m256d low = _mm256_cvtepi32_pd(_mm256_castsi256_si128((__m256i)w)) * scale;
  const __m256d high = _mm256_cvtepi32_pd(_mm256_extracti128_si256((__m256i)w, 1)) * scale;
  return (Word)_mm256_set_m128i(_mm256_cvttpd_epi32(high), _mm256_cvttpd_epi32(low));
}

// AVX2 cannot convert 64-bit integers. Adding 1.5 x 2^52 to a double leaves one in its mantissa.
inline constexpr double kMantissaShift = 0x1.8p52;
inline constexpr std::uint64_t kMantissaShiftBits = 0x4338000000000000;
DISSIPA_INLINE Float4 to_real(Long4 q) {
  return _mm256_cvtpd_ps((__m256d)(q + kMantissaShiftBits) - kMantissaShift);
}
DISSIPA_INLINE Long4 to_long(Float4 q) {
  return (Long4)(_mm256_cvtps_pd(q) + kMantissaShift) - kMantissaShiftBits;
}
DISSIPA_INLINE Word4 narrow(Long4 q) {
  return (Word4)_mm256_castsi256_si128(
      _mm256_permutevar8x32_epi32((__m256i)q, _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6)));
}

DISSIPA_INLINE unsigned lanes_below(Real a, Real b) { return _mm256_movemask_ps((Real)(a < b)); }
DISSIPA_INLINE unsigned lanes_below(Word a, Word b) { return _mm256_movemask_ps((Real)(a < b)); }
DISSIPA_INLINE std::int64_t lane_sum(Word w) {
  const __m256i sum = _mm256_cvtepi32_epi64(_mm256_castsi256_si128((__m256i)w)) +
                      _mm256_cvtepi32_epi64(_mm256_extracti128_si256((__m256i)w, 1));
  return sum[0] + sum[1] + sum[2] + sum[3];
}
DISSIPA_INLINE Real look_up(const float* table, Index size, Word index) {
  if (size <= kWidth) return _mm256_permutevar8x32_ps(_mm256_loadu_ps(table), (__m256i)index);
  return _mm256_i32gather_ps(table, (__m256i)index, 4);
}

DISSIPA_INLINE Real interleave_low(Real a, Real b) { return _mm256_unpacklo_ps(a, b); }
DISSIPA_INLINE Real interleave_high(Real a, Real b) { return _mm256_unpackhi_ps(a, b); }
template <int kChoice>
DISSIPA_INLINE Real two_of_each(Real a, Real b) {
  return _mm256_shuffle_ps(a, b, kChoice);
}

DISSIPA_INLINE Real load_every_fourth(const Float4* records, const RecordOffset* offsets) {
  return _mm256_insertf128_ps(
      _mm256_castps128_ps256(_mm_load_ps((const float*)&record_at(records, offsets[0]))),
      _mm_load_ps((const float*)&record_at(records, offsets[4])), 1);
}

/// Reads what stage_records() wrote as whole packs, so that it never leaves the registers.
class StagedRecords {
 public:
  DISSIPA_INLINE explicit StagedRecords(const Word4* staged) : packs_() {
    DISSIPA_UNROLL
    for (Index k = 0; k < 4; ++k) memcpy(&packs_[k], staged + k * kGroupSize, sizeof(Word));
  }
  DISSIPA_INLINE Word4 operator[](Index lane) const {
    const auto pack = (__m256i)packs_[lane % 4];
    return (Word4)(lane < 4 ? _mm256_castsi256_si128(pack) : _mm256_extracti128_si256(pack, 1));
  }

 private:
  Word packs_[4];
};

DISSIPA_INLINE Float4s repeated(Float4 q) { return _mm256_set_m128(q, q); }
DISSIPA_INLINE HalfLongs repeated(Long4 q) { return q; }
DISSIPA_INLINE HalfLongs load_half(const Long4* records) { return *records; }
DISSIPA_INLINE void store_half(HalfLongs half, Long4* records) { *records = half; }
DISSIPA_INLINE Float4s to_real(const Long4s& q) {
  return _mm256_set_m128(to_real(q.high), to_real(q.low));
}
DISSIPA_INLINE Long4s to_long(Float4s q) {
  return {to_long(_mm256_castps256_ps128(q)), to_long(_mm256_extractf128_ps(q, 1))};
}
DISSIPA_INLINE Long4s widen(Word4s q) {
  return {widen((Word4)_mm256_castsi256_si128((__m256i)q)),
          widen((Word4)_mm256_extracti128_si256((__m256i)q, 1))};
}
DISSIPA_INLINE Word4s narrow(const Long4s& q) {
  return (Word)_mm256_permute4x64_epi64((__m256i)two_of_each<0x88>((Real)q.low, (Real)q.high),
                                        0xD8);
}
DISSIPA_INLINE bool all_within(Float4s q, Float4s limit) {
  return _mm256_movemask_ps(_mm256_cmp_ps((Real)((Word)q & 0x7FFFFFFFU), limit, _CMP_NLE_UQ)) == 0;
}

/// Sixteen lanes of 16 bits, for the pair search.
using Shorts = std::uint16_t __attribute__((vector_size(32)));

/// Both halves of each word become its low half, or its high one.
DISSIPA_INLINE Shorts low_halves(Shorts s) {
  return (Shorts)_mm256_shuffle_epi8((__m256i)s, _mm256_set1_epi16(0x0100));
}
DISSIPA_INLINE Shorts high_halves(Shorts s) {
  return (Shorts)_mm256_shuffle_epi8((__m256i)s, _mm256_set1_epi16(0x0302));
}
/// Of the lanes read as signed, over 2^15.
DISSIPA_INLINE Shorts rounded_square(Shorts s) {
  return (Shorts)_mm256_mulhrs_epi16((__m256i)s, (__m256i)s);
}
/// Lanes whose top bit says whether a < b, for a - b within the signed range.
DISSIPA_INLINE Shorts is_below(Shorts a, Shorts b) { return a - b; }
/// The top bit of each lane of the two, in order.
DISSIPA_INLINE std::uint32_t lane_bits(Shorts low, Shorts high) {
  return _mm256_movemask_epi8(
      _mm256_permute4x64_epi64(_mm256_packs_epi16((__m256i)low, (__m256i)high), 0xD8));
}
/// The low halves of the words.
DISSIPA_INLINE void store_shorts(Word w, std::uint16_t* to) {
  const auto low = (__m256i)(w & 0xFFFFU);
  _mm_storeu_si128((__m128i*)to,
                   _mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256(low, 1)));
}

DISSIPA_KERNELS_END

#pragma once

#include <type_traits>

// Real and Word are packs of kWidth lanes, one lane for each pair. Float4, Word4 and Long4 are
// the records of one particle; Float4s, Word4s and Long4s those of a group.
#if defined(DISSIPA_FOR_AVX512) || defined(DISSIPA_FOR_AVX2)
#include "dissipa/detail/parallel/units/x86_records.hpp"
#else
#include "dissipa/detail/parallel/units/portable.hpp"
#endif

DISSIPA_KERNELS_BEGIN

inline constexpr unsigned kAllLanes = (1U << kWidth) - 1;

/// Subtracting +0 keeps every value, -0 too, so the compiler leaves only the broadcast.
template <class Pack = Real>
DISSIPA_INLINE Pack splat(float x) {
  return x - Pack{};
}
template <class Pack = Word>
DISSIPA_INLINE Pack splat_word(std::uint32_t w) {
  return w + Pack{};
}

template <class Pack, class T>
DISSIPA_INLINE Pack load(const T* from) {
  Pack pack;
  memcpy(&pack, from, sizeof pack);
  return pack;
}
template <class Pack, class T>
DISSIPA_INLINE void store(Pack pack, T* to) {
  memcpy(to, &pack, sizeof pack);
}

/// The record of one particle of a group.
template <class Record, class Records>
DISSIPA_INLINE Record member(const Records& records, Index k) {
  Record members[kGroupSize];
  store(records, members);
  return members[k];
}

DISSIPA_INLINE bool usually(bool condition) { return __builtin_expect(condition, true); }
DISSIPA_INLINE bool rarely(bool condition) { return __builtin_expect(condition, false); }

/// How far a loop over particles looks ahead, to cover the latency of main memory.
inline constexpr Index kParticlesAhead = 160;

/// Asks for a cache line: the hardware's own prefetching stops at every page.
DISSIPA_INLINE void look_ahead([[maybe_unused]] const void* address) {
  if constexpr (kWidth > 1) __builtin_prefetch(address, 0, 2);
}

template <class Pack>
DISSIPA_INLINE Pack magnitude(Pack x) {
  return from_bits(bits_of(x) & 0x7FFFFFFFU);
}

/// c0 + c1 x + c2 x^2 + ...
template <class Pack, class... Rest>
DISSIPA_INLINE Pack polynomial([[maybe_unused]] Pack x, float c0, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return splat<Pack>(c0);
  } else {
    return fused(polynomial(x, rest...), x, splat<Pack>(c0));
  }
}

/// A vector in space for each lane.
struct Vec {
  Real x, y, z;
};

DISSIPA_INLINE Vec operator+(const Vec& a, const Vec& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
DISSIPA_INLINE Vec operator-(const Vec& a, const Vec& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
DISSIPA_INLINE Vec operator*(const Vec& a, Real s) { return {a.x * s, a.y * s, a.z * s}; }
DISSIPA_INLINE Real dot(const Vec& a, const Vec& b) {
  return fused(a.z, b.z, fused(a.y, b.y, a.x * b.x));
}

DISSIPA_INLINE Vec cross(const Vec& a, const Vec& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

DISSIPA_INLINE Float4 to_float4(double x, double y, double z) {
  return Float4{static_cast<float>(x), static_cast<float>(y), static_cast<float>(z), 0.0F};
}
DISSIPA_INLINE float dot(const Float4& a, const Float4& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

DISSIPA_KERNELS_END

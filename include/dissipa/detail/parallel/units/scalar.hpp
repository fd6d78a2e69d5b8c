#pragma once

#include <math.h>
#include <string.h>

#include <cstdint>

#include "dissipa/detail/parallel/units/target.hpp"

// One lane of the arithmetic. Each vector unit overloads these functions with the same rounding.

DISSIPA_KERNELS_BEGIN

using Index = std::uint32_t;

/// Where a 16-byte record is in its array, in units of 8 bytes: x86 addresses scale by 8 at most.
using RecordOffset = std::uint32_t;

DISSIPA_INLINE constexpr RecordOffset record_offset(std::size_t index) {
  return static_cast<RecordOffset>(2 * index);
}
DISSIPA_INLINE constexpr Index record_index(RecordOffset offset) { return offset / 2; }

template <class Record>
DISSIPA_INLINE Record& record_at(Record* records, RecordOffset offset) {
  static_assert(sizeof(Record) == 16);
  return *(Record*)((const char*)records + std::size_t{offset} * 8);
}

/// The same pointer or integer, unknown to the compiler, which would otherwise do worse with it.
template <class T>
DISSIPA_INLINE T opaque(T value) {
#ifdef DISSIPA_TARGET
  asm("" : "+r"(value));
#endif
  return value;
}

template <class T>
struct Four {
  T x, y, z, w;
};

DISSIPA_INLINE float fused(float a, float b, float c) { return fmaf(a, b, c); }
DISSIPA_INLINE float root(float x) {
#ifdef __CUDA_ARCH__
  return __fsqrt_rn(x);  // Clang's sqrtf is only approximate there
#else
  return sqrtf(x);
#endif
}
DISSIPA_INLINE float larger(float a, float b) { return a > b ? a : b; }
DISSIPA_INLINE float smaller(float a, float b) { return a < b ? a : b; }
DISSIPA_INLINE std::uint32_t larger(std::uint32_t a, std::uint32_t b) { return a > b ? a : b; }
DISSIPA_INLINE std::uint32_t smaller(std::uint32_t a, std::uint32_t b) { return a < b ? a : b; }

/// To the left.
template <class W>
DISSIPA_INLINE W rotated(W w, std::uint32_t bits) {
  return (w << bits) | (w >> (32 - bits));
}

// Integers are unsigned so that they may wrap, and are read as signed on conversion.
DISSIPA_INLINE float to_real(std::uint32_t w) {
  return static_cast<float>(static_cast<std::int32_t>(w));
}
/// Ties go to even, so that round(-x) is -round(x).
DISSIPA_INLINE std::int64_t nearest_integer(float x) {
#ifdef __SYCL_DEVICE_ONLY__
  return static_cast<std::int64_t>(rintf(x));  // SPIR-V has no llrint
#else
  return llrintf(x);
#endif
}
DISSIPA_INLINE std::uint32_t to_word(float x) {
  return static_cast<std::uint32_t>(nearest_integer(x));
}

DISSIPA_INLINE std::uint32_t bits_of(float x) {
  std::uint32_t w = 0;
  memcpy(&w, &x, sizeof w);
  return w;
}
DISSIPA_INLINE float from_bits(std::uint32_t w) {
  float x = 0;
  memcpy(&x, &w, sizeof x);
  return x;
}

DISSIPA_KERNELS_END

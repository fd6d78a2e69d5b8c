#pragma once

// Kernels are compiled once for each vector unit, into a namespace of the unit's name. The wide
// instructions are enabled between DISSIPA_KERNELS_BEGIN and DISSIPA_KERNELS_END only, so code
// from other headers, which the linker merges, stays runnable on any CPU. Include nothing
// between the two.

#if defined(DISSIPA_FOR_AVX512)
#define DISSIPA_UNIT avx512
#define DISSIPA_TARGET "avx512f,avx512bw,avx512dq,avx512vl,avx2,fma,bmi,bmi2,popcnt"
#elif defined(DISSIPA_FOR_AVX2)
#define DISSIPA_UNIT avx2
#define DISSIPA_TARGET "avx2,fma,bmi,bmi2,popcnt"
#else
#define DISSIPA_UNIT portable
#endif

// NOLINTBEGIN(bugprone-macro-parentheses)
#define DISSIPA_PRAGMA_TEXT(text) _Pragma(#text)
#define DISSIPA_PRAGMA(text) DISSIPA_PRAGMA_TEXT(text)

#if !defined(DISSIPA_TARGET)
#define DISSIPA_TARGET_PUSH
#define DISSIPA_TARGET_POP
#elif defined(__clang__)
// A header of plain records has no function for the attribute to apply to.
#pragma clang diagnostic ignored "-Wpragma-clang-attribute"
#define DISSIPA_TARGET_PUSH \
  DISSIPA_PRAGMA(clang attribute push(__attribute__((target(DISSIPA_TARGET))), apply_to = function))
#define DISSIPA_TARGET_POP DISSIPA_PRAGMA(clang attribute pop)
#else
#define DISSIPA_TARGET_PUSH \
  DISSIPA_PRAGMA(GCC push_options) DISSIPA_PRAGMA(GCC target(DISSIPA_TARGET))
#define DISSIPA_TARGET_POP DISSIPA_PRAGMA(GCC pop_options)
#endif

// The pragmas come last: GCC 16 drops whatever follows a target pragma in the same macro.
#define DISSIPA_KERNELS_BEGIN       \
  namespace dissipa::DISSIPA_UNIT { \
  DISSIPA_TARGET_PUSH
#define DISSIPA_KERNELS_END \
  }                         \
  DISSIPA_TARGET_POP
// NOLINTEND(bugprone-macro-parentheses)

#if defined(__CUDACC__) || defined(__HIPCC__)
#define DISSIPA_INLINE __host__ __device__ __forceinline__
#define DISSIPA_OUT_OF_LINE __host__ __device__
#define DISSIPA_UNROLL
#else
#define DISSIPA_INLINE inline __attribute__((always_inline))
#define DISSIPA_OUT_OF_LINE __attribute__((noinline))
#define DISSIPA_UNROLL _Pragma("GCC unroll 20")
#endif

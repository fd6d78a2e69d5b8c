#pragma once

// How host code names a function that *.kernels.cpp files define once for each vector unit.

// NOLINTBEGIN(bugprone-macro-parentheses)
#ifdef DISSIPA_WITH_AVX512
#define DISSIPA_AVX512_VERSION(name) avx512::name
#else
#define DISSIPA_AVX512_VERSION(name) nullptr
#endif
#ifdef DISSIPA_WITH_AVX2
#define DISSIPA_AVX2_VERSION(name) avx2::name
#else
#define DISSIPA_AVX2_VERSION(name) nullptr
#endif
#ifdef DISSIPA_WITH_PORTABLE
#define DISSIPA_PORTABLE_VERSION(name) portable::name
#else
#define DISSIPA_PORTABLE_VERSION(name) nullptr
#endif

/// In namespace dissipa.
#define DISSIPA_DECLARE_FOR_EACH_UNIT(Function, name) \
  namespace avx512 {                                  \
  Function name;                                      \
  }                                                   \
  namespace avx2 {                                    \
  Function name;                                      \
  }                                                   \
  namespace portable {                                \
  Function name;                                      \
  }

/// Three arguments: the function for AVX-512, AVX2 and any CPU, or null where the build has none.
#define DISSIPA_OF_EACH_UNIT(name) \
  DISSIPA_AVX512_VERSION(name), DISSIPA_AVX2_VERSION(name), DISSIPA_PORTABLE_VERSION(name)
// NOLINTEND(bugprone-macro-parentheses)

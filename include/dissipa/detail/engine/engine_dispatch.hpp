#pragma once

#include "dissipa/engine/engine.hpp"

namespace dissipa {

using EngineMaker = std::unique_ptr<Engine>(const Settings&, Configuration, const Topology&,
                                            const Communicator&);

/// A factory that picks, on each rank, the maker for the widest vector unit of its CPU.
EngineFactory dispatching_factory(const std::string& name, EngineMaker* avx512, EngineMaker* avx2,
                                  EngineMaker* portable);

}  // namespace dissipa

// NOLINTBEGIN(bugprone-macro-parentheses)
#ifdef DISSIPA_WITH_AVX512
#define DISSIPA_AVX512_MAKER(name) avx512::name
#else
#define DISSIPA_AVX512_MAKER(name) nullptr
#endif
#ifdef DISSIPA_WITH_AVX2
#define DISSIPA_AVX2_MAKER(name) avx2::name
#else
#define DISSIPA_AVX2_MAKER(name) nullptr
#endif
#ifdef DISSIPA_WITH_PORTABLE
#define DISSIPA_PORTABLE_MAKER(name) portable::name
#else
#define DISSIPA_PORTABLE_MAKER(name) nullptr
#endif

/// Outside any namespace: gives `dissipa::name_factory()` for DISSIPA_DEFINE_ENGINE(name, ...).
#define DISSIPA_DECLARE_ENGINE(name)                                                        \
  namespace dissipa {                                                                       \
  namespace avx512 {                                                                        \
  EngineMaker name;                                                                         \
  }                                                                                         \
  namespace avx2 {                                                                          \
  EngineMaker name;                                                                         \
  }                                                                                         \
  namespace portable {                                                                      \
  EngineMaker name;                                                                         \
  }                                                                                         \
  inline EngineFactory name##_factory() {                                                   \
    return dispatching_factory(#name, DISSIPA_AVX512_MAKER(name), DISSIPA_AVX2_MAKER(name), \
                               DISSIPA_PORTABLE_MAKER(name));                               \
  }                                                                                         \
  }
// NOLINTEND(bugprone-macro-parentheses)

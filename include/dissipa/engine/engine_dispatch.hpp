#pragma once

#include "dissipa/detail/parallel/units/each_unit.hpp"
#include "dissipa/engine/engine.hpp"

namespace dissipa {

using EngineMaker = std::unique_ptr<Engine>(const Settings&, Configuration, const Topology&,
                                            const Communicator&);

/// A factory that picks, on each rank, the maker for the widest vector unit of its CPU.
EngineFactory dispatching_factory(const std::string& name, EngineMaker* avx512, EngineMaker* avx2,
                                  EngineMaker* portable);

}  // namespace dissipa

// NOLINTBEGIN(bugprone-macro-parentheses)
/// Outside any namespace: gives `dissipa::name_factory()` for DISSIPA_DEFINE_ENGINE(name, ...).
#define DISSIPA_DECLARE_ENGINE(name)                               \
  namespace dissipa {                                              \
  DISSIPA_DECLARE_FOR_EACH_UNIT(EngineMaker, name)                 \
  inline EngineFactory name##_factory() {                          \
    return dispatching_factory(#name, DISSIPA_OF_EACH_UNIT(name)); \
  }                                                                \
  }
// NOLINTEND(bugprone-macro-parentheses)

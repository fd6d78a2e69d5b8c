#pragma once

#include "dissipa/detail/forces/pair/pair_forces.hpp"
#include "dissipa/engine/engine.hpp"

DISSIPA_KERNELS_BEGIN

/// The engine of this vector unit, with the given pair forces.
std::unique_ptr<Engine> make_engine(std::unique_ptr<PairForces> pair_forces,
                                    const Settings& settings, Configuration configuration,
                                    const Topology& topology, const Communicator& comm);

DISSIPA_KERNELS_END

// NOLINTBEGIN(bugprone-macro-parentheses)
/// In a *.kernels.cpp file, between DISSIPA_KERNELS_BEGIN and DISSIPA_KERNELS_END: defines the
/// engines that DISSIPA_DECLARE_ENGINE(name) declares.
#define DISSIPA_DEFINE_ENGINE(name, Law)                                                          \
  std::unique_ptr<Engine> name(const Settings& settings, Configuration configuration,             \
                               const Topology& topology, const Communicator& comm) {              \
    return make_engine(std::make_unique<PairForcesOf<Law>>(), settings, std::move(configuration), \
                       topology, comm);                                                           \
  }
// NOLINTEND(bugprone-macro-parentheses)

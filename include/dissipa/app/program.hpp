#pragma once

#include "dissipa/engine/engine.hpp"

namespace dissipa {

/// The whole command line program. Returns its exit status.
int run_program(int argc, char** argv, const EngineFactory& engine = standard_engine());

}  // namespace dissipa

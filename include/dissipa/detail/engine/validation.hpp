#pragma once

#include "dissipa/model/start.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// Throws an InputError for what would crash an engine or make its results meaningless. An input
/// file never gets this far with such faults, but a program's own settings may. Collective.
void require_runnable(const Settings& settings, const Start& start, const Communicator& comm);

}  // namespace dissipa

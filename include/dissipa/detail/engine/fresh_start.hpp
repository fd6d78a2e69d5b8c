#pragma once

#include "dissipa/model/configuration.hpp"
#include "dissipa/model/settings.hpp"

namespace dissipa {

/// Brings a new run's momenta to its own unit, and adds the streaming of its shear.
void prepare_fresh_start(Configuration& start, const Settings& settings);

}  // namespace dissipa

#pragma once

#include "dissipa/model/configuration.hpp"
#include "dissipa/model/settings.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// Draws Maxwellian momenta that add up to exactly zero, unless only one particle moves.
/// Collective. Each rank holds its BlockPartition of the ids, in order.
void draw_momenta(const Settings& settings, Configuration& configuration, const Communicator& comm);

}  // namespace dissipa

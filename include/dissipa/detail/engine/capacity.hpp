#pragma once

#include <string>

#include "dissipa/model/settings.hpp"

namespace dissipa {

/// The key to blame for the size of a system, such as "fluid.ini:4: system.particles".
std::string key_that_sets_size(const Settings& settings);

/// The mean number of pairs within reach, for each particle.
double pairs_per_particle(const Settings& settings);

/// Throws an InputError if the particles, or a rank's share of them, are too many to number.
void require_countable(const Settings& settings, int ranks);

}  // namespace dissipa

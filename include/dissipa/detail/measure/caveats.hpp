#pragma once

#include <string>
#include <vector>

#include "dissipa/detail/measure/averages.hpp"

namespace dissipa {

/// Why an observable of this run may not mean what its name says.
struct Caveat {
  std::string observable;
  std::string text;  ///< a clause, with no capital and no full stop
};

/// At most one for each of averages.estimates().
std::vector<Caveat> caveats_of(const Settings& settings, const Averages& averages);

}  // namespace dissipa

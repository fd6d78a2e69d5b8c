#pragma once

#include <map>

#include "support/system.hpp"

namespace dissipa::test {

struct FieldCount {
  std::int64_t ghosts = 0;
  std::int64_t wrong = 0;  ///< owned particles and ghosts whose field is another particle's
};

/// Lets the particles fly for some steps, with a field on ghosts that holds {id, -id, 7}.
using FieldProbe = FieldCount(const System& system, int steps);

inline std::map<VectorUnit, FieldProbe*>& field_probes() {
  static std::map<VectorUnit, FieldProbe*> probes;
  return probes;
}

}  // namespace dissipa::test

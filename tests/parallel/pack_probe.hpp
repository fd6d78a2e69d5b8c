#pragma once

#include <cstdint>
#include <vector>

#include "dissipa/parallel/vector_unit.hpp"

namespace dissipa::test {

enum class PackFunction { logarithm, exponential, quarter_sine, angle_from_versine };
using Tags = std::vector<std::uint64_t>;

/// One vector unit's kernels, applied to arrays whose size is a multiple of 16.
struct PackProbe {
  VectorUnit unit;
  std::vector<float> (*evaluate)(PackFunction function, const std::vector<float>& x);
  std::vector<float> (*pair_noise)(std::uint64_t seed, std::int64_t step, const Tags& first,
                                   const Tags& second, bool wide);
};

/// Of the units that this build holds.
inline std::vector<PackProbe>& built_probes() {
  static std::vector<PackProbe> probes;
  return probes;
}

}  // namespace dissipa::test

#include "dissipa/parallel/vector_unit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "dissipa/core/error.hpp"

namespace dissipa {

std::vector<VectorUnit> usable_vector_units() {
  std::vector<VectorUnit> units;
#ifdef DISSIPA_WITH_AVX512
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    units.push_back(VectorUnit::avx512);
  }
#endif
#ifdef DISSIPA_WITH_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi2")) {
    units.push_back(VectorUnit::avx2);
  }
#endif
#ifdef DISSIPA_WITH_PORTABLE
  units.push_back(VectorUnit::portable);
#endif
  return units;
}

std::string name_of(VectorUnit unit) {
  constexpr std::array<const char*, 4> kNames = {"auto", "avx512", "avx2", "portable"};
  return kNames.at(static_cast<std::size_t>(unit));
}

int width_of(VectorUnit unit) {
  if (unit == VectorUnit::avx512) return 16;
  return unit == VectorUnit::avx2 ? 8 : 1;
}

VectorUnit choose_vector_unit(VectorUnit wanted) {
  const std::vector<VectorUnit> usable = usable_vector_units();
  if (usable.empty())
    throw InputError("run.vectors: this build has no vector unit that this CPU runs");
  if (wanted == VectorUnit::automatic) return usable.front();
  if (std::find(usable.begin(), usable.end(), wanted) == usable.end()) {
    throw InputError(
        fmt::format("run.vectors asks for {}, which this build or CPU lacks; use auto or {}",
                    name_of(wanted), name_of(usable.front())));
  }
  return wanted;
}

}  // namespace dissipa

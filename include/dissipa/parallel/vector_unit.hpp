#pragma once

#include <string>
#include <vector>

namespace dissipa {

/// The instruction sets that the kernels are compiled for. All give the same bits.
enum class VectorUnit { automatic, avx512, avx2, portable };

/// Those that this build holds and this CPU runs, widest first.
std::vector<VectorUnit> usable_vector_units();
/// The widest of those for `automatic`. Throws an InputError if the unit is not among them.
VectorUnit choose_vector_unit(VectorUnit wanted);

/// "auto", "avx512", "avx2" or "portable".
std::string name_of(VectorUnit unit);
/// Single-precision lanes.
int width_of(VectorUnit unit);

/// The one of three versions of a function that belongs to a unit.
template <class Function>
Function* version_for(VectorUnit unit, Function* avx512, Function* avx2, Function* portable) {
  if (unit == VectorUnit::avx512) return avx512;
  return unit == VectorUnit::avx2 ? avx2 : portable;
}

}  // namespace dissipa

#pragma once

#include <optional>

#include "dissipa/detail/domain/domain.hpp"

DISSIPA_KERNELS_BEGIN

/// Evaluates the bond graph's terms, a pack at a time.
class BondedForces {
 public:
  explicit BondedForces(Domain& domain);

  /// The impulses of half a step, by slot.
  const Word4* evaluate();
  /// Likewise. Summed over the ranks, the tallies count each term once.
  const Word4* measure(Tally& bonds, Tally& angles);

  /// The ids of the first FENE bond that was found overstretched on this rank.
  const std::optional<std::array<std::int64_t, 2>>& broken_bond() const { return broken_bond_; }

  struct DeviceColumns {
    Buffer<std::uint32_t> beads[3] = {Buffer<std::uint32_t>("first beads"),
                                      Buffer<std::uint32_t>("second beads"),
                                      Buffer<std::uint32_t>("third beads")};
    Buffer<std::uint32_t> types{"types of terms"};
    const Handle* bead[3] = {};
    const std::uint32_t* type = nullptr;
    Buffer<float> coefficients{"coefficients of terms"};
    Index coefficient_stride = 0;
    Index type_count = 0;
  };

 private:
  template <bool kMeasures>
  const Word4* compute(Tally& bonds, Tally& angles);

  Domain& domain_;
  DeviceColumns bonds_;
  DeviceColumns angles_;
  Buffer<float> mobile_{"mobile species"};
  Buffer<Word4> impulses_{"bonded impulses"};
  Buffer<Index> broken_row_{"broken bond"};
  std::int64_t revision_ = -1;
  bool has_fene_ = false;
  std::optional<std::array<std::int64_t, 2>> broken_bond_;
};

DISSIPA_KERNELS_END

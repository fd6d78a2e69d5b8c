#pragma once

#include "dissipa/detail/forces/force_field.hpp"
#include "dissipa/detail/measure/sums.hpp"

DISSIPA_KERNELS_BEGIN

/// Takes the sums over all ranks. It changes neither positions nor momenta.
class Measurer {
 public:
  Measurer(Domain& domain, ForceField& forces) : domain_(domain), forces_(forces) {}

  MotionSums motion();
  ConfigurationSums configuration();
  /// Of the last step, if it was tallied.
  std::optional<Tensor> step_flux() const;

 private:
  Domain& domain_;
  ForceField& forces_;
  Buffer<std::int64_t> slabs_{"slab sums"};
};

DISSIPA_KERNELS_END

#pragma once

#include <array>

#include "dissipa/detail/forces/bonded/bond_kernel.hpp"

DISSIPA_KERNELS_BEGIN

struct HarmonicBond {
  using Family = BondFamily;

  static Style style() {
    return {"bond",
            "harmonic",
            "k/2 (r - r0)^2",
            {{"k", StyleParameter::not_negative, "the stiffness"},
             {"r0", StyleParameter::not_negative, "the length at rest", 0}},
            [](const Parameters& p) {
              return Spring{p.at("k"), p.at("r0")};
            },
            {{"harmonic", {{"k", 0.5}, {"r0"}}}}};
  }
  static std::array<double, 2> coefficients(const Parameters& p) { return {p.at("k"), p.at("r0")}; }

  Real k, r0;

  DISSIPA_INLINE Real energy(Real r) const { return 0.5F * k * (r - r0) * (r - r0); }
  DISSIPA_INLINE Real force_over_r(Real r) const { return k * (r0 - r) / r; }
  DISSIPA_INLINE Real curvature(Real /*r*/) const { return k; }
};

DISSIPA_KERNELS_END

#pragma once

#include <algorithm>
#include <array>

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/forces/bonded/bond_kernel.hpp"
#include "dissipa/detail/parallel/pack_math.hpp"

DISSIPA_KERNELS_BEGIN

struct MorseBond {
  using Family = BondFamily;

  static Style style() {
    return {"bond",
            "morse",
            "depth (1 - exp(-alpha (r - r0)))^2",
            {{"depth", StyleParameter::not_negative, "the depth of the well"},
             {"alpha", StyleParameter::positive, "the inverse width of the well"},
             {"r0", StyleParameter::not_negative, "the length at rest", 0}},
            spring,
            {{"morse", {{"depth"}, {"alpha"}, {"r0"}}}}};
  }
  static Spring spring(const Parameters& p) {
    const double pull = 2 * p.at("depth") * p.at("alpha");
    const double core = exact_exp(std::min(p.at("alpha") * p.at("r0"), 80.0));
    return {pull * p.at("alpha"), p.at("r0"), 0, pull * core * (core - 1), p.at("depth")};
  }
  static std::array<double, 3> coefficients(const Parameters& p) {
    return {p.at("depth"), p.at("alpha"), p.at("r0")};
  }

  Real depth, alpha, r0;

  DISSIPA_INLINE Real decay(Real r) const { return exponential(alpha * (r0 - r)); }

  DISSIPA_INLINE Real energy(Real r) const {
    const Real e = decay(r);
    return depth * (1.0F - e) * (1.0F - e);
  }
  DISSIPA_INLINE Real force_over_r(Real r) const {
    const Real e = decay(r);
    return 2.0F * depth * alpha * e * (e - 1.0F) / r;
  }
  DISSIPA_INLINE Real curvature(Real r) const {
    const Real e = decay(r);
    return 2.0F * depth * alpha * alpha * e * (2.0F * e - 1.0F);
  }
};

DISSIPA_KERNELS_END

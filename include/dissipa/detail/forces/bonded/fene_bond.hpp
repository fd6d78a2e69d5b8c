#pragma once

#include <array>

#include "dissipa/detail/forces/bonded/bond_kernel.hpp"
#include "dissipa/detail/parallel/pack_math.hpp"

DISSIPA_KERNELS_BEGIN

struct FeneBond {
  using Family = BondFamily;

  static Style style() {
    const std::string core = "the Lennard-Jones term of LAMMPS's FENE bond";
    return {"bond",
            "fene",
            "-k/2 r-max^2 ln(1 - (r - r0)^2 / r-max^2)",
            {{"k", StyleParameter::not_negative, "the stiffness"},
             {"r0", StyleParameter::not_negative, "the length at rest", 0},
             {"r-max", StyleParameter::positive, "the largest stretch"}},
            [](const Parameters& p) {
              return Spring{p.at("k"), p.at("r0"), p.at("r-max")};
            },
            {{"fene", {{"k"}, {"r-max"}, {""}, {""}}, {{"r0", 0}}, "fene-lj", core},
             {"fene/expand", {{"k"}, {"r-max"}, {""}, {""}, {"r0"}}, {}, "fene-lj", core}},
            "FENE",
            "r-max"};
  }
  static std::array<double, 3> coefficients(const Parameters& p) {
    return {p.at("k"), p.at("r0"), 1 / (p.at("r-max") * p.at("r-max"))};
  }

  /// Closer to full extension than this, a bond counts as overstretched.
  static constexpr float kLeastSlack = 1.0F / 64;

  Real k, r0, inverse_r_max_squared;

  DISSIPA_INLINE Real slack(Real r) const {
    return 1.0F - (r - r0) * (r - r0) * inverse_r_max_squared;
  }
  DISSIPA_INLINE Real safe_slack(Real r) const { return larger(slack(r), splat(kLeastSlack)); }
  DISSIPA_INLINE Real overstretch(Real r) const { return kLeastSlack - slack(r); }

  DISSIPA_INLINE Real energy(Real r) const {
    // U = k/2 (r - r0)^2 x -ln(slack) / (1 - slack), which keeps its digits near r0.
    const Real s = safe_slack(r);
    const Real stiffening =
        s < 1.0F ? logarithm(s) / smaller(s - 1.0F, splat(-0x1p-30F)) : splat(1.0F);
    return 0.5F * k * (r - r0) * (r - r0) * stiffening;
  }
  DISSIPA_INLINE Real force_over_r(Real r) const { return k * (r0 - r) / (r * safe_slack(r)); }
  DISSIPA_INLINE Real curvature(Real r) const {
    const Real s = safe_slack(r);
    return k * (2.0F - s) / (s * s);
  }
};

DISSIPA_KERNELS_END

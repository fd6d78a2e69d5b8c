#pragma once

#include <array>

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/forces/bonded/angle_kernel.hpp"

DISSIPA_KERNELS_BEGIN

struct CosineAngle {
  using Family = AngleFamily;

  static Style style() {
    return {"angle",
            "cosine",
            "k (1 - cos(theta - theta0))",
            {{"k", StyleParameter::not_negative, "the stiffness"},
             {"theta0", StyleParameter::degrees, "the angle at rest", 180}},
            [](const Parameters& p) {
              return Spring{p.at("k"), p.at("theta0")};
            },
            {{"cosine", {{"k"}}, {{"theta0", 180}}}, {"cosine/delta", {{"k"}, {"theta0"}}}}};
  }
  static std::array<double, 3> coefficients(const Parameters& p) {
    const double supplement = kPi - p.at("theta0");  // so that a straight rest angle is exact
    return {p.at("k"), -exact_cos(supplement), exact_sin(supplement)};
  }

  Real k, cos0, sin0;

  DISSIPA_INLINE Real cos_excess(const Bend& bend) const {
    return bend.cosine * cos0 + bend.sine * sin0;
  }
  DISSIPA_INLINE Real energy(const Bend& bend) const { return k * (1.0F - cos_excess(bend)); }
  DISSIPA_INLINE Real slope(const Bend& bend) const {
    return k * (bend.sine * cos0 - bend.cosine * sin0) / bend.sine;
  }
  DISSIPA_INLINE Real curvature(const Bend& bend) const { return k * cos_excess(bend); }
};

DISSIPA_KERNELS_END

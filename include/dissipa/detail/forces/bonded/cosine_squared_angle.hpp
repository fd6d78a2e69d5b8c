#pragma once

#include <array>

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/forces/bonded/angle_kernel.hpp"

DISSIPA_KERNELS_BEGIN

struct CosineSquaredAngle {
  using Family = AngleFamily;

  static Style style() {
    return {"angle",
            "cosine/squared",
            "k/2 (cos theta - cos theta0)^2",
            {{"k", StyleParameter::not_negative, "the stiffness"},
             {"theta0", StyleParameter::degrees, "the angle at rest", 180}},
            [](const Parameters& p) {
              return Spring{p.at("k"), p.at("theta0")};
            },
            {{"cosine/squared", {{"k", 0.5}, {"theta0"}}}}};
  }
  static std::array<double, 2> coefficients(const Parameters& p) {
    return {p.at("k"), -exact_cos(kPi - p.at("theta0"))};
  }

  Real k, cos0;

  DISSIPA_INLINE Real energy(const Bend& bend) const {
    return 0.5F * k * (bend.cosine - cos0) * (bend.cosine - cos0);
  }
  DISSIPA_INLINE Real slope(const Bend& bend) const { return k * (cos0 - bend.cosine); }
  DISSIPA_INLINE Real curvature(const Bend& bend) const {
    return k * (bend.sine * bend.sine + bend.cosine * (cos0 - bend.cosine));
  }
};

DISSIPA_KERNELS_END

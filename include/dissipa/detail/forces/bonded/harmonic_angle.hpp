#pragma once

#include <array>

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/forces/bonded/angle_kernel.hpp"

DISSIPA_KERNELS_BEGIN

struct HarmonicAngle {
  using Family = AngleFamily;

  static Style style() {
    return {"angle",
            "harmonic",
            "k/2 (theta - theta0)^2",
            {{"k", StyleParameter::not_negative, "the stiffness"},
             {"theta0", StyleParameter::degrees, "the angle at rest", 180}},
            [](const Parameters& p) {
              return Spring{p.at("k"), p.at("theta0")};
            },
            {{"harmonic", {{"k", 0.5}, {"theta0"}}}}};
  }
  static std::array<double, 3> coefficients(const Parameters& p) {
    return {p.at("k"), p.at("theta0"), kPi - p.at("theta0")};
  }

  Real k, theta0, supplement0;

  DISSIPA_INLINE Real energy(const Bend& bend) const {
    const Real excess = bend.beyond(theta0, supplement0);
    return k * (0.5F * excess * excess);
  }
  DISSIPA_INLINE Real slope(const Bend& bend) const {
    return k * bend.beyond(theta0, supplement0) / bend.sine;
  }
  DISSIPA_INLINE Real curvature(const Bend& /*bend*/) const { return k; }
};

DISSIPA_KERNELS_END

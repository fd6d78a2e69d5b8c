#include <array>

#include "dissipa/forces/style_kernels.hpp"

DISSIPA_KERNELS_BEGIN

/// A spring that stiffens. An input chooses it with `style = quartic` in [bond].
struct QuarticBond {
  using Family = BondFamily;

  static Style style() {
    return {"bond",
            "quartic",
            "k/2 (r - r0)^2 + k4/4 (r - r0)^4",
            {{"k", StyleParameter::not_negative, "the stiffness at rest"},
             {"k4", StyleParameter::not_negative, "the stiffening"},
             {"r0", StyleParameter::not_negative, "the length at rest", 0}},
            [](const Parameters& p) {
              return Spring{p.at("k") + p.at("k4"), p.at("r0")};
            }};
  }
  static std::array<double, 3> coefficients(const Parameters& p) {
    return {p.at("k"), p.at("k4"), p.at("r0")};
  }

  // In the order of coefficients(). A Real holds one bond in each lane.
  Real k, k4, r0;

  DISSIPA_INLINE Real energy(Real r) const {
    const Real squared = (r - r0) * (r - r0);
    return (0.5F * k + 0.25F * k4 * squared) * squared;
  }
  DISSIPA_INLINE Real force_over_r(Real r) const {
    return (k + k4 * (r - r0) * (r - r0)) * (r0 - r) / r;
  }
  /// The second derivative of the energy, for the configurational temperature.
  DISSIPA_INLINE Real curvature(Real r) const { return k + 3.0F * k4 * (r - r0) * (r - r0); }
};

DISSIPA_DEFINE_STYLES(quartic_bonds, QuarticBond)

DISSIPA_KERNELS_END

#pragma once

#include <array>

#include "dissipa/detail/forces/bonded/morse_bond.hpp"
#include "dissipa/detail/forces/pair/added_term.hpp"

DISSIPA_KERNELS_BEGIN

/// A Morse bond's force, with an energy that tends to zero far away. It is not shifted at its
/// cutoff.
struct MorsePair {
  using Family = PairFamily;

  static Style style() {
    return {"pair",
            "morse",
            "depth ((1 - exp(-alpha (r - r0)))^2 - 1)",
            {{"depth", StyleParameter::not_negative, "the depth of the well"},
             {"alpha", StyleParameter::positive, "the inverse width of the well"},
             {"r0", StyleParameter::not_negative, "the place of the well"},
             {"cutoff", StyleParameter::not_negative, "the range; 0 leaves the term out"}},
            MorseBond::spring,
            {{"morse", {{"depth"}, {"alpha"}, {"r0"}, {"cutoff"}}}}};
  }
  static std::array<double, 3> coefficients(const Parameters& p) {
    return MorseBond::coefficients(p);
  }

  Real depth, alpha, r0;

  DISSIPA_INLINE MorseBond bond() const { return {depth, alpha, r0}; }

  DISSIPA_INLINE Real energy(Real r) const {
    const Real e = bond().decay(r);
    return depth * e * (e - 2.0F);
  }
  DISSIPA_INLINE Real force_over_r(Real r) const { return bond().force_over_r(r); }
  DISSIPA_INLINE Real curvature(Real r) const { return bond().curvature(r); }
};

DISSIPA_KERNELS_END

#pragma once

#include "dissipa/detail/forces/bonded/term_kernel.hpp"
#include "dissipa/detail/parallel/pack_math.hpp"

DISSIPA_KERNELS_BEGIN

/// An angle theta between 0 and pi.
struct Bend {
  Real cosine;
  Real sine;
  Real versine;  ///< 1 - |cosine|

  /// theta - theta0. It takes pi - theta0 too, so that a straight rest angle is exact.
  DISSIPA_INLINE Real beyond(Real theta0, Real supplement0) const {
    const Real acute = angle_from_versine(versine);
    return cosine < 0.0F ? supplement0 - acute : acute - theta0;
  }
};

template <class Law>
struct AngleKernel : TermKernel {
  static constexpr Index kPacksAtOnce = 1;

  /// A straight angle has no plane to bend in. A floor of a milliradian keeps its force finite.
  DISSIPA_INLINE static Bend bend_for_force(Real cosine) {
    const Real versine = larger(1.0F - magnitude(cosine), splat(0x1p-21F));
    return {cosine, root(versine * (2.0F - versine)), versine};
  }

  /// Near 0 and pi the cosine has lost the angle's digits, and the cross product still has them.
  DISSIPA_INLINE Bend bend_for_energy(const Vec& u, const Vec& v, Real cosine) const {
    const Vec normal = cross(u, v);
    const Real uu = dot(u, u);
    const Real vv = dot(v, v);
    const Real sine_squared = smaller(uu, vv) > shortest_arm_squared
                                  ? dot(normal, normal) / (uu * vv)
                                  : larger(1.0F - cosine * cosine, Real{});
    return {cosine, root(sine_squared), sine_squared / (1.0F + magnitude(cosine))};
  }

  template <class... Sum>
  DISSIPA_INLINE void operator()(Index pack, Sum&... tally) const {
    const Index row = pack * kWidth;
    const Four<Word> a = gather(sites, beads[0] + row);
    const Four<Word> vertex = gather(sites, beads[1] + row);
    const Four<Word> b = gather(sites, beads[2] + row);
    const auto type = load<Word>(types + row);
    const Law law = law_from<Law>(*this, type);

    const Vec u = between(a, vertex);
    const Vec v = between(b, vertex);
    const Real uu = dot(u, u);
    const Real vv = dot(v, v);
    const Real inverse_uu = 1.0F / larger(uu, splat(shortest_arm_squared));
    const Real inverse_vv = 1.0F / larger(vv, splat(shortest_arm_squared));
    const Real inverse_uv = root(inverse_uu * inverse_vv);
    const Real c = dot(u, v) * inverse_uv;
    const Bend bend = bend_for_force(c);
    const Real slope = if_own(type, law.slope(bend));

    // force = -dU/dc grad c
    const Vec on_a =
        (v * inverse_uv - u * (uu > shortest_arm_squared ? c * inverse_uu : Real{})) * slope;
    const Vec on_b =
        (u * inverse_uv - v * (vv > shortest_arm_squared ? c * inverse_vv : Real{})) * slope;
    apply(on_a, beads[0] + row, beads[1] + row);
    apply(on_b, beads[2] + row, beads[1] + row);

    if constexpr (sizeof...(tally) > 0) {
      const Real share = if_here(row, splat(tally_scale));
      const Real curvature = if_own(type, law.curvature(bend));
      const Real at_end = curvature + slope * c;
      const Real at_vertex =
          at_end * (inverse_uu + inverse_vv) - 2.0F * inverse_uv * (curvature * c + slope);
      const Real laplacian = at_end * (inverse_uu * mobility(a) + inverse_vv * mobility(b)) +
                             at_vertex * mobility(vertex);
      const Real energy = if_own(type, law.energy(bend_for_energy(u, v, c)));
      tally_lanes(tally..., Tally::energy, energy * share);
      tally_lanes(tally..., Tally::laplacian, laplacian * share);
      tally_virial_lanes(tally..., u, on_a * share);
      tally_virial_lanes(tally..., v, on_b * share);
    }
  }
};

/// A law of this family has energy(bend), slope(bend) = U'/sin(theta) and curvature(bend) = U''.
struct AngleFamily {
  template <class Law>
  using Passes = TermPassesOf<Law, AngleKernel<Law>>;
};

DISSIPA_KERNELS_END

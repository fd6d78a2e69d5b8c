#include "dissipa/domain/domain.hpp"

DISSIPA_KERNELS_BEGIN

static_assert(sizeof(State) == 64 && std::is_class_v<Bodies> && std::is_class_v<Particles>);

struct Drag {
  const Float4* velocities;

  using Own = Four<Real>;
  DISSIPA_INLINE Own fetch(const Handle* first) const { return gather(velocities, first); }
  DISSIPA_INLINE void show_records(const RecordScout& scout) const { scout(velocities); }

  using Seen = Real;
  DISSIPA_INLINE Seen look(const Own& own, const PairBlock& block) const {
    return gather(velocities, block.second).x - own.x;
  }

  using Weighed = Real;
  DISSIPA_INLINE static Weighed weigh(const Seen& seen, const float* /*kept*/) { return seen; }

  DISSIPA_INLINE Vec operator()(Real slip, const PairBlock& /*block*/, Tally& /*tally*/) const {
    return {slip, Real{}, Real{}};
  }
};

void add_drag(Domain& domain, Word4* sums, Float4* velocities) {
  domain.add_pair_impulses(Phase::friction, sums, Drag{velocities}, Shared::velocities(velocities),
                           1);
}

DISSIPA_KERNELS_END

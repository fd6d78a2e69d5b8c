#pragma once

#include "dissipa/detail/forces/pair/friction.hpp"
#include "dissipa/detail/forces/pair/pair_table.hpp"
#include "dissipa/detail/parallel/bounded_noise.hpp"

DISSIPA_KERNELS_BEGIN

/// What the first pass over new pairs adds to the conservative impulse of half a step.
enum class Extra { nothing, kept_noise, noise_and_friction, separate_noise };

struct FirstPass : PairGeometry {
  Extra extra;
  float half_step;    ///< dt / 2, over the momentum unit
  float noise_share;  ///< of the whole step's random impulse
  Friction friction;
  // For Extra::separate_noise, under which `sites` hold keys in place of tags.
  BoundedNoise bounded_noise{};
  Span<Word4> other_sums{};
};

/// Applies the exact range test, keeps each pair's weight, and evaluates the law.
template <class Law, Extra kExtra>
struct FirstPassTerm : FirstPass {
  struct First : PairGeometry::First {
    Friction::First velocity;
  };
  DISSIPA_INLINE First load_first(const RecordOffset* first) const {
    return {PairGeometry::load_first(first),
            kExtra == Extra::noise_and_friction ? friction.load_first(first) : Friction::First{}};
  }
  DISSIPA_INLINE void prefetch_records(const RecordPrefetcher& prefetcher) const {
    PairGeometry::prefetch_records(prefetcher);
    if constexpr (kExtra == Extra::noise_and_friction) friction.prefetch_records(prefetcher);
  }

  struct Loaded : PairGeometry::Loaded {
    Vec v;
  };
  DISSIPA_INLINE Loaded load_pair(const First& own, const PairBlock& block) const {
    const Separation s = separation_of(own, block, sites, table.length_per_site);
    const Word kind = table.kind_of(s);
    const Real squared = table.squared_unless_excluded(block, s);
    if constexpr (kExtra == Extra::nothing) {
      // DPD-DE measures the pairs again at the midpoint, where these must not come back.
      const auto is_listed = squared < table.listed_squared.at(kind);
      store(is_listed ? load<Word>(block.second) : load<Word>(block.first), block.second);
    }
    return {
        {s.d, squared, kind, kExtra != Extra::nothing ? random_bits(s, block) : WordPair<Word>{}},
        kExtra == Extra::noise_and_friction ? friction.load_pair(own.velocity, block) : Vec{}};
  }

  struct Prepared : PairGeometry::Prepared {
    Vec v;
  };
  DISSIPA_INLINE static Prepared prepare(const Loaded& loaded, const float* kept) {
    return {PairGeometry::prepare(loaded, kept), loaded.v};
  }

  DISSIPA_INLINE Vec operator()(const Prepared& pair, const PairBlock& block,
                                Tally& /*tally*/) const {
    const PairState state = table.state_at(pair.distance, pair.kind);
    const Real weight_over_r = state.weight_over_r * table.root_gamma.at(pair.kind);
    const Vec g = pair.d * weight_over_r;
    block.keep_weight(g);

    Real impulse_over_r = Law::force_over_r(state) * half_step;
    if constexpr (kExtra != Extra::nothing) {
      const Real random = random_factor(pair);
      Real along_g = random * noise_share;
      if constexpr (kExtra == Extra::kept_noise) {
        block.keep_noise(random);
      } else {
        along_g = fused(dot(g, pair.v), splat(friction.factor), along_g);
      }
      impulse_over_r = fused(along_g, weight_over_r, impulse_over_r);
    }
    return pair.d * impulse_over_r;
  }
};

/// The same with bounded noise, whose impulse of a whole step goes to sums of its own.
template <class Law>
struct ForceAndNoiseTerm : FirstPass {
  DISSIPA_INLINE void prefetch_records(const RecordPrefetcher& prefetcher) const {
    prefetcher(sites);
    prefetcher(other_sums);
  }

  struct Loaded : PairDistance {
    Word bits;
  };
  DISSIPA_INLINE Loaded load_pair(const First& first, const PairBlock& block) const {
    const Separation s = separation_of(first, block, sites, table.length_per_site);
    const Real squared = table.exclusion_width == 0
                             ? dot(s.d, s.d)
                             : table.distance_of(gather(table.sites, block.first), block).squared;
    return {{s.d, squared, table.kind_of(s)},
            bounded_noise.bits_of_pair(s.first_tag, s.second_tag)};
  }

  struct Prepared {
    Vec d;
    Distance distance;
    Word kind;
    Word bits;
  };
  DISSIPA_INLINE static Prepared prepare(const Loaded& loaded, const float* /*kept*/) {
    return {loaded.d, Distance::from_square(loaded.squared), loaded.kind, loaded.bits};
  }

  DISSIPA_INLINE TwoImpulses operator()(const Prepared& pair, const PairBlock& block,
                                        Tally& /*tally*/) const {
    const PairState state = table.state_at(pair.distance, pair.kind);
    const Vec g = pair.d * (state.weight_over_r * table.root_gamma.at(pair.kind));
    block.keep_weight(g);
    return {pair.d * (Law::force_over_r(state) * half_step),
            g * BoundedNoise::scaled(pair.bits, amplitude)};
  }
};

/// How many tally units a pair's energy, virial and Laplacian get.
struct PairScales {
  float energy;
  float laplacian;
};

/// The conservative impulse alone, with its energy, virial and Laplacian. It changes no pair.
template <class Law>
struct MeasuringTerm {
  PairTable table;
  float half_step;
  PairScales scales;

  using First = Four<Word>;
  DISSIPA_INLINE First load_first(const RecordOffset* first) const {
    return gather(table.sites, first);
  }

  using Loaded = PairDistance;
  DISSIPA_INLINE Loaded load_pair(const First& own, const PairBlock& block) const {
    return table.distance_of(own, block);
  }

  using Prepared = Loaded;
  DISSIPA_INLINE static Prepared prepare(const Loaded& loaded, const float* /*kept*/) {
    return loaded;
  }

  DISSIPA_INLINE Vec operator()(const Prepared& pair, const PairBlock& /*block*/,
                                Tally& tally) const {
    PairState state = table.state_at(Distance::from_square(pair.squared), pair.kind);
    // As in LAMMPS, two particles on one spot have no energy; nor has padding.
    state.a = pair.squared > 0.0F ? state.a : Real{};
    const Real force_over_r = Law::force_over_r(state);
    const Real laplacian =
        (Law::curvature(state) - 2.0F * force_over_r) * table.mobile_ends.at(pair.kind);
    tally.add(Tally::energy, lane_sum(to_word(Law::energy(state) * scales.energy)));
    tally.add(Tally::laplacian,
              lane_sum(to_word(larger(laplacian * scales.laplacian, splat(-0x1p30F)))));
    tally_virial(pair.d, pair.d * (force_over_r * scales.energy), tally);
    return pair.d * (force_over_r * half_step);
  }
};

/// The passes that depend on the pair law.
class PairForces {
 public:
  virtual ~PairForces() = default;
  virtual void first_pass(Domain& domain, const FirstPass& pass, const GhostRecords& shared,
                          Span<Word4> sums) const = 0;
  virtual Tally measure(Domain& domain, const PairTable& table, float half_step, PairScales scales,
                        Span<Word4> sums) const = 0;
};

/// `Law` is written like SoftRepulsion, and is proportional to `a`.
template <class Law>
class PairForcesOf final : public PairForces {
 public:
  void first_pass(Domain& domain, const FirstPass& pass, const GhostRecords& shared,
                  Span<Word4> sums) const override {
    constexpr Phase kPhase = Phase::conservative;
    if (pass.extra == Extra::nothing) {
      domain.add_pair_impulses(kPhase, sums, FirstPassTerm<Law, Extra::nothing>{pass}, shared,
                               kAppliedTwice);
    } else if (pass.extra == Extra::kept_noise) {
      domain.add_pair_impulses(kPhase, sums, FirstPassTerm<Law, Extra::kept_noise>{pass}, shared,
                               kAppliedTwice);
    } else if (pass.extra == Extra::separate_noise) {
      domain.add_pair_impulses(kPhase, sums, ForceAndNoiseTerm<Law>{pass}, shared, kAppliedTwice);
    } else {
      domain.add_pair_impulses(kPhase, sums, FirstPassTerm<Law, Extra::noise_and_friction>{pass},
                               shared, kAppliedTwice);
    }
  }

  Tally measure(Domain& domain, const PairTable& table, float half_step, PairScales scales,
                Span<Word4> sums) const override {
    return domain.tally_pairs(Phase::measure, sums, MeasuringTerm<Law>{table, half_step, scales},
                              GhostRecords{});
  }
};

DISSIPA_KERNELS_END

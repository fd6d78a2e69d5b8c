#pragma once

#include "dissipa/detail/domain/decomposition/decomposition.hpp"
#include "dissipa/detail/domain/particles/faults.hpp"
#include "dissipa/detail/parallel/loops.hpp"
#include "dissipa/model/configuration.hpp"

DISSIPA_KERNELS_BEGIN

/// One cache line.
struct State {
  Long4 position;  ///< the spare lane is the tag
  Long4 momentum;  ///< the spare lane is the slot in the bond graph, or 0
};

template <class Position>
DISSIPA_INLINE auto site_at(const Position& position) {
  return narrow(position >> Long4{kSiteShift, kSiteShift, kSiteShift, 0});
}

struct SpeciesConstants {
  Float4 velocity_per_unit;  ///< of momentum; 0 if frozen
  Word4 mobile;              ///< all ones in x, y and z, unless frozen
  float mass;
  std::int64_t shear_jump;  ///< the momentum of the image above, relative to the box
};

/// The particles as a kernel sees them: one by its index, or a group at once.
struct Bodies {
  State* state;
  Field<Word4> sites;
  const SpeciesConstants* species;  ///< one for every value of the mask
  Index count;
  std::uint32_t species_mask;
  std::int64_t* faults;
  std::int64_t step;
  Float4 sites_per_length;

  DISSIPA_INLINE Index species_of(Index i) const {
    return species_mask == 0 ? 0 : sites[i][3] & species_mask;
  }
  DISSIPA_INLINE const SpeciesConstants& constants(Index i) const { return species[species_of(i)]; }
  DISSIPA_INLINE std::uint64_t tag(Index i) const { return state[i].position[3]; }
  DISSIPA_INLINE bool is_mobile(Index i) const { return constants(i).mobile[0] != 0; }

  DISSIPA_INLINE Index end_of(Group group) const {
    return smaller(count, group.first + kGroupSize);
  }

  template <class Record>
  DISSIPA_INLINE Record constant(Index i, Record SpeciesConstants::*which) const {
    return constants(i).*which;
  }
  template <class Record>
  DISSIPA_INLINE auto constant(Group group, Record SpeciesConstants::*which) const {
    if (usually(species_mask == 0)) return repeated(species->*which);
    Handle handles[4 * kGroupSize];
    DISSIPA_UNROLL
    for (Index k = 0; k < kGroupSize; ++k)
      handles[4 * k] = (sites[group.first + k][3] & species_mask) * (sizeof(SpeciesConstants) / 8);
    return load_every_fourth(&(species->*which), handles);
  }

  DISSIPA_INLINE Long4 momentum(Index i) const { return state[i].momentum; }
  DISSIPA_INLINE Long4s momentum(Group group) const {
    DISSIPA_UNROLL
    for (Index k = 0; k < kGroupSize; ++k) look_ahead(state + group.first + k + kParticlesAhead);
    return load_every_second(&state[group.first].momentum);
  }

  /// The change of velocity that an impulse would give.
  template <class Which, class Impulse>
  DISSIPA_INLINE auto per_mass(Which i, const Impulse& impulse) const {
    return to_real(impulse) * constant(i, &SpeciesConstants::velocity_per_unit);
  }
  template <class Which>
  DISSIPA_INLINE auto velocity(Which i) const {
    return per_mass(i, momentum(i));
  }

  DISSIPA_INLINE Word4 displaced(Index i, const Float4& displacement) const {
    return sites[i] + narrow(to_long(displacement * sites_per_length));
  }
  DISSIPA_INLINE Word4s displaced(Group group, const Float4s& displacement) const {
    return sites[group] + narrow(to_long(displacement * repeated(sites_per_length)));
  }

  /// Returns the new velocity.
  DISSIPA_INLINE Float4 kick(Index i, const Word4& impulse) const {
    const Word4 felt = impulse & constants(i).mobile;
    if (!is_safe(felt)) report(kImpulseFault);
    state[i].momentum = state[i].momentum + widen(felt);
    return velocity(i);
  }
  DISSIPA_INLINE Float4s kick(Group group, const Word4s& impulses) const {
    const Word4s felt = impulses & constant(group, &SpeciesConstants::mobile);
    if (rarely(!is_safe(felt))) {
      for (Index i = group.first; i < end_of(group); ++i) {
        if (!is_safe(member<Word4>(felt, i - group.first))) report(kImpulseFault);
      }
    }
    const Long4s kicked = momentum(group) + widen(felt);
    const Float4s velocities = per_mass(group, kicked);
    store_every_second(kicked, &state[group.first].momentum);
    return velocities;
  }

  /// Whether a sum of impulses is far from having overflowed.
  template <class Impulse>
  DISSIPA_INLINE static bool is_safe(const Impulse& impulse) {
    constexpr std::uint32_t kLimit = 1U << 30U;
    return all_at_most(impulse + kLimit, Impulse{} + 2 * kLimit);
  }

  DISSIPA_INLINE void report(FaultKind kind) const {
    if (faults[kind] == kNoFault) faults[kind] = step;
  }
};

/// This rank's particles, sorted by cell. Per-particle arrays hold them first, then the ghosts.
struct Particles {
  Index count = 0;
  Index ghost_count = 0;
  int tag_shift = 0;
  bool has_wide_tags = false;  ///< some tag of the system exceeds 32 bits

  Buffer<State> state{"state"};
  Buffer<Word4> carried{"carried impulse"};
  Buffer<Word4> sites{"sites"};
  Buffer<Word4> high_tags{"high tags"};  ///< in the spare lane, if tags are wide
  Buffer<Index> slots{"bond slots"};
  Buffer<SpeciesConstants> species{"species"};
  Buffer<std::int64_t> faults{"faults"};

  /// For particles that were put into `state`.
  void compute_sites(Index first, Index end) {
    Word4* new_sites = sites.fit(end, first) + first;
    const State* added = state.data() + first;
    for_each(
        "sites", end - first,
        KOKKOS_LAMBDA(Index i) { new_sites[i] = site_at(added[i].position); });
  }
};

DISSIPA_KERNELS_END

#pragma once

#include "dissipa/detail/domain/bonds/bond_distribution.hpp"
#include "dissipa/detail/domain/boundaries/drift.hpp"
#include "dissipa/detail/domain/boundaries/wall_friction.hpp"
#include "dissipa/detail/domain/decomposition/halo.hpp"
#include "dissipa/detail/domain/pairs/pair_traversal.hpp"
#include "dissipa/detail/parallel/phase_clock.hpp"

DISSIPA_KERNELS_BEGIN

enum class Duration { half_step = 1, whole_step = 2 };

/// The momentum that a step's impulses and moves have passed on, while it is being tallied.
struct StressTally {
  bool is_open = false;
  Tally pairs;  ///< twice the sum of impulse x separation / reach
  /// Momentum x displacement / dt, and the virial of bonds and walls, in tally units of energy.
  Tally moves;
};

/// This rank's part of the system: what an integrator moves, and passes over.
class Domain {
 public:
  Domain(const Settings& settings, Configuration configuration, const Topology& topology,
         const Communicator& comm);

  const Settings& settings() const { return settings_; }
  const Model& model() const { return settings_.model; }
  const Communicator& comm() const { return comm_; }
  float dt() const { return static_cast<float>(settings_.scheme.dt); }
  /// Turns a force into the impulse of half a step, in momentum units.
  float half_step_in_units() const {
    return static_cast<float>(settings_.scheme.dt / 2 / global.momentum_unit);
  }
  std::int64_t half_steps() const { return half_steps_; }
  /// The last whole step that the positions have reached.
  std::int64_t step() const { return half_steps_ / 2; }
  Index count() const { return particles.count; }
  Bodies bodies() const;
  Float4 length_per_site() const;
  Float4 reaches_per_site() const {
    return length_per_site() * static_cast<float>(1 / pair_reach(settings_));
  }
  /// Energies of particles are tallied in units of one over this.
  double tally_scale() const { return tally_scale_; }
  /// Of the image above the box.
  float image_velocity() const;
  std::uint32_t shear_offset(std::int64_t half_steps) const;

  /// A per-particle array with room for the ghosts. Its values mean nothing after rebuild().
  template <class Record>
  Field<Record> field(Buffer<Record>& buffer) const {
    return buffer.fit(particles.count + particles.ghost_count, particles.count);
  }
  Field<Word4> zeroed(Buffer<Word4>& buffer) const {
    buffer.fit(particles.count + particles.ghost_count);
    return buffer.zeroed(particles.count);
  }

  /// body(i) for each owned particle.
  template <class Body>
  void for_each_particle(const char* label, const Body& body) const {
    for_each(label, particles.count, body);
  }

  /// body(group) for the owned particles. It may spoil the ghosts' records.
  template <class Body>
  void for_each_group(const char* label, const Body& body) const {
    for_each(label, group_count(particles.count), Groups<Body>{body});
  }

  /// Moves each group of particles at velocity_of(group), which may kick it first.
  template <class Velocity>
  void drift(Duration duration, const Velocity& velocity_of) {
    const Groups<Drift<Velocity>> work{{velocity_of, begin_drift(duration)}};
    if (stress.is_open) {
      stress.moves += sum_over("drift", group_count(particles.count), work);
    } else {
      for_each("drift", group_count(particles.count), work);
    }
  }

  /// Migrates and sorts the particles, and lists their pairs, unless nothing has moved.
  /// `particles.carried` follows the particles only on request.
  void rebuild(bool keep_carried = false);

  /// Adds a term's impulses to `sums`, hiding the exchange of `shared` behind the interior pairs.
  /// `uses` says how often the impulses enter the momenta, for the stress.
  template <class Term>
  void add_pair_impulses(Phase phase, Word4* sums, const Term& term, const Shared& shared,
                         int uses) {
    if (stress.is_open && uses > 0) {
      const Tally virial = pass<true>(phase, sums, with_virial(term), shared);
      for (int use = 0; use < uses; ++use) stress.pairs += virial;
    } else {
      pass<false>(phase, sums, term, shared);
    }
  }

  /// A pass that stays out of the stress. Summed over the ranks, a tally counts each pair twice.
  template <bool kTallies, class Term>
  Tally pass(Phase phase, Word4* sums, const Term& term, const Shared& shared) {
    if (!has_pairs_) return {};
    const InPhase timed(clock, phase);
    begin_sharing(shared);
    Tally tally = traverse_pairs<kTallies>(pairs_.interior(), true, term, sums);
    tally += Tally(tally);
    if (halo_.exists()) {
      finish_sharing(shared);
      tally += traverse_pairs<kTallies>(pairs_.boundary(), false, term, sums);
    }
    return tally;
  }

  /// Brings the ghosts' records up to date.
  void share(const Shared& shared);
  bool has_pairs() const { return has_pairs_; }
  const PairList& pairs() const { return pairs_; }
  const CellGrid& grid() const { return grid_; }
  const Decomposition& decomposition() const { return decomposition_; }
  std::array<Index, 2> unshifted_ghosts() const { return halo_.unshifted_ghosts(); }

  /// Null without bonds and angles.
  BondGraph* bond_graph() const { return bonds_.graph.get(); }
  const Word4* slot_sites() const { return slot_sites_; }
  std::int64_t exclusion_span() const { return bonds_.exclusion_span; }
  /// Changes whenever the bond graph's columns do.
  std::int64_t bond_revision() const { return bond_revision_; }

  void copy_particles(std::size_t first, std::size_t count, Particle* out) const;

  // Public because a GPU compiler demands it of functions that launch kernels.
  Index migrate(Index leaving, bool keep_carried);

  Particles particles;
  GlobalState global;
  StressTally stress;
  PhaseClock clock;

 private:
  template <class Term>
  WithVirial<Term> with_virial(const Term& term) const {
    return {term, particles.sites.data(), reaches_per_site()};
  }
  void begin_sharing(const Shared& shared);
  void finish_sharing(const Shared& shared);
  void load(Configuration configuration, const Topology& topology);
  Mover begin_drift(Duration duration);
  void mirror_slot_sites();

  Settings settings_;
  Communicator comm_;
  Decomposition decomposition_;
  CellGrid grid_;
  CellSort sort_;
  Halo halo_;
  PairList pairs_;
  DistributedBonds bonds_;
  std::vector<int> migration_partners_;
  Buffer<Site> device_slot_sites_{"sites of bond slots"};
  Buffer<State> leaving_state_{"leaving state"};
  Buffer<Word4> leaving_carried_{"leaving carried impulse"};
  Word4* slot_sites_ = nullptr;
  std::int64_t bond_revision_ = 0;
  std::int64_t half_steps_ = 0;
  double tally_scale_ = 1;
  Vector move_limit_{};
  WallFriction wall_friction_;
  bool has_pairs_ = true;
  bool has_moved_ = true;
};

DISSIPA_KERNELS_END

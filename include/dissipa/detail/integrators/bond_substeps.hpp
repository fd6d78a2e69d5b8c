#pragma once

#include "dissipa/detail/forces/bonded/bonded_forces.hpp"

DISSIPA_KERNELS_BEGIN

/// The drift of a step as several velocity-Verlet steps under the bonded forces alone, with a pause
/// for the thermostat at the middle. The first and the last half kick are the force field's.
///
/// It moves copies of the beads, and hands back their mean velocities and the impulses. A rank also
/// moves the other ranks' beads in its bond graph. Each evaluation spoils the outermost layer of
/// those, and the graph has as many layers as half a step has evaluations. So the ranks exchange
/// twice in a step, however many sub-steps it has.
class BondSubsteps {
 public:
  BondSubsteps(Domain& domain, BondedForces& forces);

  /// Takes the particles' velocities, and replaces the bonded beads' by those at the middle.
  void first_half(Span<Float4> velocities);
  /// Takes the thermostat's impulses, and adds the bonded ones. Sets the bonded beads' velocities
  /// to their means over the step.
  void second_half(Span<Word4> impulses, Span<Float4> velocities);

  /// By slot.
  struct Beads {
    ParticleView view;  ///< its sites are those of the step's start, and it has no state
    Field<Word4> sites;
    Field<Float4> displacement;
    Field<Float4> velocity;  ///< without `kicks`
    Field<Word4> kicks;      ///< the sum of half of each whole kick
    Field<Word4> last_kick;
  };

  // Public because a GPU compiler demands it of functions that launch kernels.
  void drift(double substeps);
  void evaluate(Span<Word4> impulses);
  void tally_last_kick();
  void kick();
  void share();

 private:
  Domain& domain_;
  BondedForces& forces_;
  int substeps_;
  double elapsed_ = 0;  ///< sub-steps
  Beads beads_{};
  Buffer<Word4> arrays_{"bond sub-steps"};
  Buffer<std::uint32_t> traded_slots_{"traded slots"};
  Buffer<Site> traded_records_{"traded records"};
};

DISSIPA_KERNELS_END

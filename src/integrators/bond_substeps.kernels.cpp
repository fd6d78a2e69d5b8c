#include "dissipa/detail/integrators/bond_substeps.hpp"

DISSIPA_KERNELS_BEGIN
namespace {

template <class Body>
void for_each_slot_group(const char* label, const BondSubsteps::Beads& beads, const Body& body) {
  for_each(label, group_count(beads.view.count), Groups<Body>{body});
}

std::uint32_t shear_offset_after(const Domain& domain, double time) {
  return domain.boundaries.shear_offset(domain.half_steps()) + domain.boundaries.slide_in(time);
}

}  // namespace

BondSubsteps::BondSubsteps(Domain& domain, BondedForces& forces)
    : domain_(domain), forces_(forces), substeps_(domain.settings().scheme.substeps()) {}

void BondSubsteps::drift(double substeps) {
  const double substep = domain_.settings().scheme.dt / substeps_;
  const auto duration = static_cast<float>(substeps * substep);
  const Beads beads = beads_;
  elapsed_ += substeps;
  for_each_slot_group(
      "sub-step drift", beads, KOKKOS_LAMBDA(Group s) {
        const Float4s v = beads.velocity[s] + beads.view.per_mass(s, beads.kicks[s]) * 2.0F;
        const Float4s displacement = beads.displacement[s] + v * duration;
        beads.displacement[s] = displacement;
        beads.sites[s] = beads.view.displaced(s, displacement);
      });

  const bool has_walls = domain_.model().walls.has_value();
  if (!has_walls && !domain_.model().flow.slides()) return;
  const std::uint32_t offset = shear_offset_after(domain_, elapsed_ * substep);
  for_each(
      "sub-step boundary", beads.view.count, KOKKOS_LAMBDA(Index s) {
        const std::uint32_t start = beads.view.sites[s][2];
        Word4& site = beads.sites[s];
        const bool rose = static_cast<std::int32_t>(site[2] - start) >= 0;
        if (rose == (site[2] >= start)) return;
        // The step's drift bounces a bead off a wall; until then it waits there.
        if (has_walls) site[2] = rose ? ~0U : 0;
        site[0] += rose ? 0 - offset : offset;
      });
}

void BondSubsteps::evaluate(Span<Word4> impulses) {
  const double time = elapsed_ * domain_.settings().scheme.dt / substeps_;
  TermTallies tallies;
  forces_.add({beads_.sites, shear_offset_after(domain_, time), impulses, substeps_,
               domain_.stress.is_open ? &tallies : nullptr});
  if (!domain_.stress.is_open) return;
  for (const Tally& tally : tallies) domain_.stress.moves += tally;
  tally_last_kick();
}

// The step's drift counts the final momentum as carried all the way, but this part of it was not
// carried through the displacement so far.
void BondSubsteps::tally_last_kick() {
  const Beads beads = beads_;
  const Span<const Index> slots = domain_.particles.slots.data();
  const auto scale = static_cast<float>(-2 * domain_.global.momentum_unit /
                                        domain_.settings().scheme.dt * domain_.tally_scale());
  domain_.stress.moves += sum_over(
      "sub-step flux", domain_.count(), KOKKOS_LAMBDA(Index i, Tally & tally) {
        const Index s = slots[i];
        if (s == 0) return;
        const Float4 kick = to_real(beads.last_kick[s]) * scale;
        const Float4 d = beads.displacement[s];
        for (int k = 0; k < 3; ++k) tally.add(Tally::xx + k, nearest_integer(kick[k] * d[k]));
        tally.add(Tally::xy, nearest_integer(kick[0] * d[1]));
        tally.add(Tally::xz, nearest_integer(kick[0] * d[2]));
        tally.add(Tally::yz, nearest_integer(kick[1] * d[2]));
      });
}

void BondSubsteps::kick() {
  const Beads beads = beads_;
  if (!domain_.stress.is_open) {
    evaluate(beads.kicks);
    return;
  }
  zero_on_device(beads.last_kick, beads.view.count * sizeof(Word4));
  evaluate(beads.last_kick);
  for_each_slot_group(
      "sub-step kick", beads,
      KOKKOS_LAMBDA(Group s) { beads.kicks[s] = beads.kicks[s] + beads.last_kick[s]; });
}

void BondSubsteps::share() {
  const BondGraph& graph = *domain_.bonds.graph();
  if (!graph.has_peers()) return;
  const InPhase timed(domain_.clock, Phase::exchange);
  const Beads beads = beads_;
  const auto count = static_cast<Index>(graph.shared_slots().size());
  const Span<const std::uint32_t> sent = traded_slots_.upload(graph.shared_slots());
  const Span<Float4> outgoing = traded_records_.fit(2 * count).as<Float4>();
  for_each(
      "pack sub-step beads", count, KOKKOS_LAMBDA(Index k) {
        outgoing[2 * k] = beads.velocity[sent[k]];
        outgoing[2 * k + 1] = beads.displacement[sent[k]];
      });

  const BondGraph::Received received =
      graph.trade(traded_records_.download(2 * count), /*per_slot=*/2);
  const Span<const std::uint32_t> slots = traded_slots_.upload(received.slots);
  const Span<const Float4> incoming = traded_records_.upload(received.records).as<Float4>();
  for_each(
      "unpack sub-step beads", static_cast<Index>(received.slots.size()), KOKKOS_LAMBDA(Index k) {
        beads.velocity[slots[k]] = incoming[2 * k];
        beads.displacement[slots[k]] = incoming[2 * k + 1];
      });
}

void BondSubsteps::first_half(Span<Float4> velocities) {
  const InPhase timed(domain_.clock, Phase::bonds);
  const auto count = static_cast<Index>(domain_.bonds.graph()->sites.size());
  const std::size_t length = (count + 3) / 4 * 4;  // whole groups
  const Span<Word4> memory = arrays_.fit(6 * length);
  const auto array = [&](std::size_t k) { return Span<Word4>(memory + k * length, length); };
  beads_ = {domain_.view(),        array(1), array(2).as<Float4>(),
            array(3).as<Float4>(), array(4), array(5)};
  beads_.view.state = {};
  beads_.view.sites = array(0);
  beads_.view.count = count;
  zero_on_device(memory + count, (length - count) * sizeof(Word4));
  copy_on_device(memory, domain_.bonds.slot_sites(), count * sizeof(Word4));
  zero_on_device(array(2), 3 * length * sizeof(Word4));
  elapsed_ = 0;

  const Beads beads = beads_;
  const Span<const Index> slots = domain_.particles.slots.data();
  domain_.for_each_particle(
      "load beads", KOKKOS_LAMBDA(Index i) {
        if (slots[i] != 0) beads.velocity[slots[i]] = velocities[i];
      });
  share();

  for (int k = 0; k < (substeps_ - 1) / 2; ++k) {
    drift(1);
    kick();
  }
  // The middle lies within a drift if the sub-steps are odd, and otherwise within a kick.
  const bool is_odd = substeps_ % 2 == 1;
  drift(is_odd ? 0.5 : 1);
  zero_on_device(beads.last_kick, count * sizeof(Word4));
  if (!is_odd) evaluate(beads.last_kick);
  domain_.for_each_particle(
      "middle velocities", KOKKOS_LAMBDA(Index i) {
        const Index s = slots[i];
        if (s == 0) return;
        const Word4 kicks = beads.kicks[s] + beads.kicks[s] + beads.last_kick[s];
        velocities[i] = velocities[i] + beads.view.per_mass(s, kicks);
      });
}

void BondSubsteps::second_half(Span<Word4> impulses, Span<Float4> velocities) {
  const InPhase timed(domain_.clock, Phase::bonds);
  const Beads beads = beads_;
  const Span<const Index> slots = domain_.particles.slots.data();
  domain_.for_each_particle(
      "thermostat of beads", KOKKOS_LAMBDA(Index i) {
        const Index s = slots[i];
        if (s == 0) return;
        const Word4 half = beads.kicks[s] + beads.last_kick[s];
        impulses[i] = impulses[i] + half + half;
        beads.velocity[s] = beads.velocity[s] + beads.view.per_mass(s, impulses[i]);
      });
  zero_on_device(beads.kicks, beads.view.count * sizeof(Word4));
  share();

  for (int k = 0; k < (substeps_ - 1) / 2; ++k) {
    drift(k == 0 && substeps_ % 2 == 1 ? 0.5 : 1);
    kick();
  }
  // The last drift needs no sites.
  const float last_share = 1.0F / static_cast<float>(substeps_);
  const float per_dt = 1 / domain_.dt();
  domain_.for_each_particle(
      "unload beads", KOKKOS_LAMBDA(Index i) {
        const Index s = slots[i];
        if (s == 0) return;
        const Word4 kicks = beads.kicks[s] + beads.kicks[s];
        impulses[i] = impulses[i] + kicks;
        velocities[i] = beads.displacement[s] * per_dt +
                        (beads.velocity[s] + beads.view.per_mass(s, kicks)) * last_share;
      });
}

DISSIPA_KERNELS_END

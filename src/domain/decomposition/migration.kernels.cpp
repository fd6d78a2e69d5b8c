#include <algorithm>

#include "dissipa/detail/domain/domain.hpp"

DISSIPA_KERNELS_BEGIN

/// Trades the particles that have left their bricks, and appends the arrivals. Returns how many.
Index Domain::migrate(Index leaving, bool keep_carried) {
  const InPhase timed(clock, Phase::exchange);
  BondGraph* graph = bond_graph();
  if (graph != nullptr) {
    device_slot_sites_.fetch(graph->sites);
    graph->share_sites();
  }

  const Index* leavers = sort_.leavers();
  const State* state = particles.state.data();
  const Word4* carried = particles.carried.data();
  State* leaving_state = leaving_state_.fit(leaving);
  Word4* leaving_carried = leaving_carried_.fit(leaving);
  for_each(
      "pack leavers", leaving, KOKKOS_LAMBDA(Index k) {
        leaving_state[k] = state[leavers[k]];
        leaving_carried[k] = keep_carried ? carried[leavers[k]] : Word4{};
      });
  std::vector<State> states = leaving_state_.download(leaving);
  std::vector<Word4> impulses = leaving_carried_.download(leaving);

  std::vector<Bytes> outgoing(migration_partners_.size());
  for (Index k = 0; k < leaving; ++k) {
    const Word4 site = site_at(states[k].position);
    const int owner = decomposition_.owner({{site[0], site[1], site[2], 0}});
    // The speed limit keeps the new owner among the partners.
    const auto partner = std::find(migration_partners_.begin(), migration_partners_.end(), owner);
    Bytes& bytes = outgoing.at(partner - migration_partners_.begin());
    append_bytes(bytes, states[k]);
    append_bytes(bytes, impulses[k]);
    if (states[k].momentum[3] != 0) graph->pack(static_cast<Index>(states[k].momentum[3]), bytes);
  }

  states.clear();
  impulses.clear();
  for (ByteReader reader(exchange_with(comm_, migration_partners_, outgoing, kMigrationTag));
       !reader.done();) {
    State& arrival = states.emplace_back(reader.read<State>());
    impulses.push_back(reader.read<Word4>());
    if (arrival.momentum[3] != 0) {
      arrival.momentum[3] = graph->unpack(
          static_cast<std::int64_t>(arrival.position[3] >> particles.tag_shift), reader);
    }
  }

  const Index first = particles.count;
  const auto arrived = static_cast<Index>(states.size());
  copy_to_device(particles.state.fit(first + arrived, first) + first, states.data(),
                 arrived * sizeof(State));
  if (keep_carried) {
    copy_to_device(particles.carried.fit(first + arrived, first) + first, impulses.data(),
                   arrived * sizeof(Word4));
  }
  particles.compute_sites(first, first + arrived);
  sort_.count_more(particles, first, first + arrived);
  if (graph != nullptr) {
    graph->settle();
    if (leaving + arrived > 0) ++bond_revision_;
    mirror_slot_sites();
  }
  return arrived;
}

DISSIPA_KERNELS_END

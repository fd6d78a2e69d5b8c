#include "dissipa/detail/domain/decomposition/migration.hpp"

#include <algorithm>

#include "dissipa/detail/parallel/neighbour_exchange.hpp"

DISSIPA_KERNELS_BEGIN

Migration::Migration(const Decomposition& decomposition, const Communicator& comm)
    : decomposition_(decomposition), comm_(comm), partners_(decomposition.migration_partners()) {}

Migration::Travellers Migration::collect(const LocalParticles& particles, Span<const Index> leavers,
                                         Index leaving) {
  const Span<const PackedParticle> state = particles.state.data();
  const Span<PackedParticle> states = leaving_states_.fit(leaving);
  const Span<Word4> fields = leaving_fields_.fit(particles.fields.size() * leaving);
  FieldCopier copy_fields;
  for (const FieldRecords& values : particles.fields) {
    if (values.is_needed)
      copy_fields.add(values.records.data(), fields + copy_fields.count * leaving);
  }
  for_each(
      "pack leavers", leaving, KOKKOS_LAMBDA(Index k) {
        states[k] = state[leavers[k]];
        copy_fields(leavers[k], k);
      });

  Travellers travellers{leaving_states_.download(leaving), {}};
  for (Index k = 0; k < copy_fields.count; ++k)
    travellers.fields.push_back(leaving_fields_.download(leaving, k * leaving));
  return travellers;
}

Migration::Travellers Migration::exchange(const Travellers& leaving, BondGraph* graph,
                                          int tag_shift) const {
  std::vector<Bytes> outgoing(partners_.size());
  for (std::size_t k = 0; k < leaving.states.size(); ++k) {
    const PackedParticle& particle = leaving.states[k];
    const Word4 site = site_at(particle.position);
    const int owner = decomposition_.owner({{site[0], site[1], site[2], 0}});
    // The speed limit keeps the new owner among the partners.
    Bytes& bytes =
        outgoing.at(std::find(partners_.begin(), partners_.end(), owner) - partners_.begin());
    append_bytes(bytes, particle);
    for (const std::vector<Word4>& field : leaving.fields) append_bytes(bytes, field[k]);
    if (particle.bond_slot() != 0) graph->pack(particle.bond_slot(), bytes);
  }

  Travellers arriving{{}, std::vector<std::vector<Word4>>(leaving.fields.size())};
  for (ByteReader reader(exchange_with(comm_, partners_, outgoing, kMigrationTag));
       !reader.done();) {
    PackedParticle& particle = arriving.states.emplace_back(reader.read<PackedParticle>());
    for (std::vector<Word4>& field : arriving.fields) field.push_back(reader.read<Word4>());
    const auto id = static_cast<std::int64_t>(particle.tag() >> tag_shift);
    if (particle.bond_slot() != 0) particle.set_bond_slot(graph->unpack(id, reader));
  }
  return arriving;
}

Index Migration::trade(LocalParticles& particles, LocalBonds& bonds, Span<const Index> leavers,
                       Index leaving) {
  bonds.begin_migration();
  const Travellers arriving =
      exchange(collect(particles, leavers, leaving), bonds.graph(), particles.tag_shift);

  const Index first = particles.count;
  const auto arrived = static_cast<Index>(arriving.states.size());
  particles.state.fit(first + arrived, first);
  particles.state.write(arriving.states, first);
  auto field = arriving.fields.begin();
  for (FieldRecords& values : particles.fields) {
    if (!values.is_needed) continue;
    values.records.fit(first + arrived, first);
    values.records.write(*field++, first);
  }
  particles.compute_sites(first, first + arrived);
  bonds.end_migration(leaving + arrived > 0);
  return arrived;
}

DISSIPA_KERNELS_END

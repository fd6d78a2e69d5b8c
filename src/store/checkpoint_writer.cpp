#include <algorithm>

#include "dissipa/detail/hdf5/text_checksum.hpp"
#include "dissipa/detail/model/particle_fields.hpp"
#include "dissipa/detail/store/checkpoint.hpp"
#include "dissipa/detail/store/checkpoint_layout.hpp"
#include "dissipa/detail/store/file_identity.hpp"
#include "dissipa/detail/store/particle_rows.hpp"
#include "dissipa/detail/store/state_pieces.hpp"
#include "dissipa/detail/store/stored_json.hpp"
#include "dissipa/model/term_kinds.hpp"

namespace dissipa {
namespace {

template <class Row>
void write_table(h5::File& file, const std::string& name, const std::vector<Row>& share,
                 RunRecord& record) {
  file.write_shares(name, word_type<Row>(), {kWordsIn<Row>}, share.size(), share.data());
  record.checksums[name] = table_checksum(share, file.comm());
}

/// Writes `row_of(particle)` for every particle, and returns the checksum.
template <class RowOf>
std::uint64_t write_for_each_particle(h5::File& file, const std::string& name, hid_t type,
                                      h5::Shape shape, bool seeded_by_id, const StateView& state,
                                      const RowOf& row_of) {
  const Communicator& comm = file.comm();
  const auto mine = static_cast<std::int64_t>(state.local_count());
  shape.insert(shape.begin(), comm.sum(mine));
  file.create_array(name, type, shape);
  std::int64_t next = comm.sum_before(mine);
  std::uint64_t checksum = 0;
  std::vector<decltype(row_of(Particle()))> rows;
  for_each_piece(state, comm, [&](const std::vector<Particle>& piece) {
    rows.clear();
    for (const Particle& particle : piece) {
      rows.push_back(row_of(particle));
      checksum += row_hash(rows.back(), seeded_by_id ? particle.id : 0);
    }
    file.write_rows(name, type, next, rows.size(), rows.data());
    next += static_cast<std::int64_t>(rows.size());
  });
  return total_checksum(checksum, comm);
}

template <class Row>
void write_particles(h5::File& file, const StateView& state, RunRecord& record) {
  record.checksums[kParticlesDataset] = write_for_each_particle(
      file, kParticlesDataset, Row::type(), {}, /*seeded_by_id=*/false, state, Row::of);
}

void write_fields(h5::File& file, const Settings& settings, const StateView& state,
                  RunRecord& record) {
  for (const ParticleField& field : kParticleFields) {
    if (!field.is_used(settings)) continue;
    const auto row_of = [&field](const Particle& particle) {
      const auto& words = particle.*field.words;
      return FieldRow{words[0], words[1], words[2]};
    };
    const std::string name = kFieldsGroup + std::string(field.name);
    record.checksums[name] = write_for_each_particle(
        file, name, H5T_NATIVE_INT64, {kWordsIn<FieldRow>}, /*seeded_by_id=*/true, state, row_of);
  }
}

void write_topology(h5::File& file, const Model& model, const Topology& topology,
                    RunRecord& record) {
  for_each_term_kind([&](auto kind) {
    if (model.*kind.count == 0) return;
    std::vector<TermRow<decltype(kind)>> rows;
    file.comm().agree([&] { rows.reserve((topology.*kind.terms).size()); });
    for (const auto& term : topology.*kind.terms) {
      auto& row = rows.emplace_back();
      std::copy(term.beads.begin(), term.beads.end(), row.begin());
      row.back() = term.type;
    }
    write_table(file, terms_dataset(kind.name), rows, record);
  });
  if (topology.has_molecules) write_table(file, kMoleculesDataset, topology.molecules, record);
  if (topology.has_labels) write_table(file, kLabelsDataset, topology.labels, record);
}

}  // namespace

void write_checkpoint(const std::string& path, const Settings& settings, RunRecord record,
                      const std::vector<double>& statistics, const StateView& state,
                      const Topology& topology, const Communicator& comm) {
  h5::File file(path, h5::File::Mode::create, comm);
  record.checksums = write_identity(file, "checkpoint", settings);
  if (file_format(settings) == 1) {
    write_particles<ParticleRow1>(file, state, record);
  } else {
    write_particles<ParticleRow2>(file, state, record);
    write_fields(file, settings, state, record);
  }
  write_table(file, kStatisticsDataset, comm.is_root() ? statistics : std::vector<double>(),
              record);
  write_topology(file, settings.model, topology, record);

  std::string text = record_to_json(record);
  comm.broadcast(text);
  file.write_text(kRecordDataset, text);
  file.set_numbers("/", "record_checksum", {static_cast<std::int64_t>(text_checksum(text))});
  file.close();

  // Open MPI can report success for a write that failed.
  if (comm.size() > 1) verify_checkpoint(path, comm);
}

}  // namespace dissipa

#include "dissipa/detail/store/checkpoint.hpp"

#include <cstddef>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/hdf5/hdf5.hpp"
#include "dissipa/detail/hdf5/text_checksum.hpp"
#include "dissipa/detail/store/checksum.hpp"
#include "dissipa/detail/store/file_identity.hpp"
#include "dissipa/detail/store/state_pieces.hpp"
#include "dissipa/detail/store/stored_json.hpp"
#include "dissipa/detail/text/ini.hpp"

namespace dissipa {
namespace {

constexpr const char* kRecordDataset = "/state/record";
constexpr const char* kParticlesDataset = "/state/particles";
constexpr const char* kStatisticsDataset = "/state/statistics";
constexpr const char* kBondsDataset = "/topology/bonds";
constexpr const char* kAnglesDataset = "/topology/angles";
constexpr const char* kMoleculesDataset = "/topology/molecules";
constexpr const char* kLabelsDataset = "/topology/labels";

h5::Handle particle_type() {
  const hsize_t three = 3;
  const h5::Handle wide(H5Tarray_create2(H5T_NATIVE_INT64, 1, &three));
  const h5::Handle narrow(H5Tarray_create2(H5T_NATIVE_INT32, 1, &three));
  h5::Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Particle)));
  h5::check(H5Tinsert(type, "id", offsetof(Particle, id), H5T_NATIVE_INT64));
  h5::check(H5Tinsert(type, "position", offsetof(Particle, position), wide));
  h5::check(H5Tinsert(type, "momentum", offsetof(Particle, momentum), wide));
  h5::check(H5Tinsert(type, "carried", offsetof(Particle, carried), narrow));
  h5::check(H5Tinsert(type, "species", offsetof(Particle, species), H5T_NATIVE_INT32));
  return type;
}

template <class Row>
constexpr std::size_t kWordsIn = sizeof(Row) / 8;

template <class Row>
hid_t word_type() {
  return std::is_same_v<Row, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
}

template <class Row>
std::uint64_t table_checksum(const std::vector<Row>& share, const Communicator& comm) {
  const std::int64_t first = comm.sum_before(static_cast<std::int64_t>(share.size()));
  return total_checksum(rows_checksum(share.data(), share.size(), kWordsIn<Row>, first), comm);
}

template <class Row>
void write_table(h5::File& file, const char* name, const std::vector<Row>& share,
                 RunRecord& record) {
  file.write_shares(name, word_type<Row>(), {kWordsIn<Row>}, share.size(), share.data());
  record.checksums[name] = table_checksum(share, file.comm());
}

std::uint64_t write_particles(h5::File& file, const StateView& state) {
  const Communicator& comm = file.comm();
  const h5::Handle type = particle_type();
  const auto mine = static_cast<std::int64_t>(state.local_count());
  file.create_array(kParticlesDataset, type, {static_cast<hsize_t>(comm.sum(mine))});
  std::int64_t next = comm.sum_before(mine);
  std::uint64_t checksum = 0;
  for_each_piece(state, comm, [&](const std::vector<Particle>& piece) {
    file.write_rows(kParticlesDataset, type, next, piece.size(), piece.data());
    checksum += particles_checksum(piece.data(), piece.size());
    next += static_cast<std::int64_t>(piece.size());
  });
  return total_checksum(checksum, comm);
}

class CheckpointReader {
 public:
  CheckpointReader(const std::string& path, const Communicator& comm)
      : path_(path), comm_(comm), file_(path, h5::File::Mode::read, comm) {
    const std::string kind = file_.string("dissipa_kind");
    if (kind != "checkpoint") {
      throw InputError("'" + path + "' is not a checkpoint: its kind is '" + kind + "'");
    }
    if (const std::int64_t format = file_.number("dissipa_format"); format > kFileFormat) {
      throw InputError("'" + path + "' has format " + std::to_string(format) + ", from dissipa " +
                       file_.string("dissipa_version") + "; this version reads formats up to " +
                       std::to_string(kFileFormat));
    }
    const std::string record = file_.read_text(kRecordDataset);
    if (static_cast<std::int64_t>(text_checksum(record)) != file_.number("record_checksum")) {
      refuse(kRecordDataset);
    }
    record_ = record_from_json(record);
    read_text(kInputDataset);
    model_ = model_from_json(read_text(kModelDataset));
  }

  Checkpoint head() const { return {record_, model_, {}, {}}; }

  /// Without `keep`, the particles are verified a piece at a time and dropped.
  Checkpoint all(bool keep) const {
    Checkpoint result = head();
    result.start.configuration = {read_particles(keep), record_.global, true};
    result.statistics = read_table<double>(kStatisticsDataset, 1);
    Topology& topology = result.start.topology;
    topology.bonds = read_table<Bond>(kBondsDataset, comm_.size());
    topology.angles = read_table<Angle>(kAnglesDataset, comm_.size());
    topology.molecules = read_table<std::int64_t>(kMoleculesDataset, comm_.size());
    topology.labels = read_table<std::int64_t>(kLabelsDataset, comm_.size());
    topology.has_molecules = record_.checksums.count(kMoleculesDataset) > 0;
    topology.has_labels = record_.checksums.count(kLabelsDataset) > 0;
    return result;
  }

 private:
  [[noreturn]] void refuse(const std::string& name) const {
    throw RunError("'" + path_ + "' is damaged: the checksum of " + name + " is wrong");
  }

  void verify(const std::string& name, std::uint64_t checksum) const {
    const auto stored = record_.checksums.find(name);
    if (stored == record_.checksums.end() || stored->second != checksum) refuse(name);
  }

  std::string read_text(const char* name) const {
    std::string text = file_.read_text(name);
    verify(name, text_checksum(text));
    return text;
  }

  /// Shared out among the first `ranks` ranks; empty if the run has no such table.
  template <class Row>
  std::vector<Row> read_table(const char* name, int ranks) const {
    if (record_.checksums.count(name) == 0) return {};
    const BlockPartition blocks(file_.row_count(name), ranks);
    const std::int64_t first = blocks.begin(comm_.rank());
    std::vector<Row> share;
    comm_.agree([&] { share.resize(blocks.end(comm_.rank()) - first); });
    file_.read_rows(name, word_type<Row>(), first, share.size(), share.data());
    verify(name, table_checksum(share, comm_));
    return share;
  }

  std::vector<Particle> read_particles(bool keep) const {
    constexpr std::int64_t kPiece = 1 << 15;
    const h5::Handle type = particle_type();
    const BlockPartition blocks(model_.particle_count(), comm_.size());
    const std::int64_t first = blocks.begin(comm_.rank());
    const std::int64_t mine = blocks.end(comm_.rank()) - first;
    if (file_.row_count(kParticlesDataset) != model_.particle_count()) refuse(kParticlesDataset);
    std::vector<Particle> particles;
    comm_.agree([&] { particles.resize(keep ? mine : std::min(mine, kPiece)); });
    std::uint64_t checksum = 0;
    for (std::int64_t done = 0; done < blocks.end(0); done += kPiece) {
      const std::size_t count = std::clamp<std::int64_t>(mine - done, 0, kPiece);
      Particle* piece = particles.data() + (keep && count > 0 ? done : 0);
      file_.read_rows(kParticlesDataset, type, first + done, count, piece);
      checksum += particles_checksum(piece, count);
    }
    verify(kParticlesDataset, total_checksum(checksum, comm_));
    return particles;
  }

  std::string path_;
  Communicator comm_;
  h5::File file_;
  RunRecord record_;
  Model model_;
};

}  // namespace

void write_checkpoint(const std::string& path, const Settings& settings, RunRecord record,
                      const std::vector<double>& statistics, const StateView& state,
                      const Topology& topology, const Communicator& comm) {
  h5::File file(path, h5::File::Mode::create, comm);
  write_identity(file, "checkpoint", settings);
  record.checksums = {{kInputDataset, text_checksum(format_resolved(settings.resolved))},
                      {kModelDataset, text_checksum(model_to_json(settings.model))},
                      {kParticlesDataset, write_particles(file, state)}};
  write_table(file, kStatisticsDataset, comm.is_root() ? statistics : std::vector<double>(),
              record);
  if (settings.model.bond_count > 0) write_table(file, kBondsDataset, topology.bonds, record);
  if (settings.model.angle_count > 0) write_table(file, kAnglesDataset, topology.angles, record);
  if (topology.has_molecules) write_table(file, kMoleculesDataset, topology.molecules, record);
  if (topology.has_labels) write_table(file, kLabelsDataset, topology.labels, record);

  std::string text = record_to_json(record);
  comm.broadcast(text);
  file.write_text(kRecordDataset, text);
  file.set_numbers("/", "record_checksum", {static_cast<std::int64_t>(text_checksum(text))});
  file.close();

  // Open MPI can report success for a write that failed.
  if (comm.size() > 1) CheckpointReader(path, comm).all(false);
}

Checkpoint read_checkpoint(const std::string& path, const Communicator& comm) {
  return CheckpointReader(path, comm).all(true);
}

Checkpoint read_checkpoint_head(const std::string& path, const Communicator& comm) {
  return CheckpointReader(path, comm).head();
}

}  // namespace dissipa

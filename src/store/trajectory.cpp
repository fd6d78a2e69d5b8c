#include "dissipa/detail/store/trajectory.hpp"

#include <zlib.h>

#include <algorithm>
#include <cstring>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/store/file_identity.hpp"
#include "dissipa/detail/store/frame.hpp"
#include "dissipa/detail/store/state_pieces.hpp"
#include "dissipa/detail/text/ini.hpp"
#include "dissipa/model/term_kinds.hpp"

namespace dissipa {
namespace {

constexpr std::array<const char*, 3> kFieldNames = {"position", "image", "velocity"};
constexpr std::size_t kFieldRowBytes = 12;

std::string element_path(const std::string& element, const char* part = "value") {
  return kParticlesGroup + ("/" + element + "/" + part);
}

/// HDF5's shuffle filter for four-byte numbers, and then its deflate filter.
std::string shuffle_and_deflate(const void* numbers, std::size_t bytes, int level) {
  const auto* plain = static_cast<const Bytef*>(numbers);
  const std::size_t count = bytes / 4;
  std::vector<Bytef> shuffled(bytes);
  for (std::size_t i = 0; i < bytes; ++i) shuffled[i % 4 * count + i / 4] = plain[i];
  uLongf size = compressBound(bytes);
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size, shuffled.data(), bytes, level) !=
      Z_OK) {
    throw RunError("cannot compress a frame");
  }
  packed.resize(size);
  return packed;
}

}  // namespace

TrajectoryFile::TrajectoryFile(const std::string& path, const Settings& settings,
                               const std::optional<Snapshot>& snapshot, const Communicator& comm)
    : settings_(&settings),
      comm_(comm),
      chunks_(settings.model.particle_count()),
      chunk_owners_(chunks_.count, comm.size()) {
  comm.agree([&] {
    if (chunk_owners_.begin(comm.rank()) < chunks_.count) file_ = std::make_unique<DiskFile>(path);
    if (!comm.is_root()) return;
    index_ = std::make_unique<GrowingFile>(path, snapshot);
    for_each_term_kind([&](auto kind) {
      const std::string list = connectivity_path(kind.name, "s");
      if (index_->contains(list)) index_->keep_references(list, kParticlesGroup);
    });
    with_velocities_ = index_->contains(element_path("velocity"));
    compressed_ = index_->is_compressed(element_path("position"));
  });
  with_velocities_ = comm.sum(with_velocities_ ? 1 : 0) > 0;
  compressed_ = comm.sum(compressed_ ? 1 : 0) > 0;
}

std::vector<TrajectoryFile::Field> TrajectoryFile::gather(const StateView& state) const {
  const std::int64_t first = chunk_owners_.begin(comm_.rank()) * chunks_.rows;
  std::vector<Field> fields(with_velocities_ ? 3 : 2);
  comm_.agree([&] {
    for (Field& field : fields)
      field.resize(chunk_owners_.end(comm_.rank()) * chunks_.rows - first);
  });
  const FrameGeometry geometry(*settings_, state.global());
  const auto owner = [&](const FrameRow& row) {
    return chunk_owners_.owner(row.id / chunks_.rows);
  };
  for_each_piece(state, comm_, [&](const std::vector<Particle>& piece) {
    std::vector<FrameRow> rows;
    rows.reserve(piece.size());
    for (const Particle& particle : piece) rows.push_back(geometry.row(particle));
    for (const FrameRow& row : comm_.route(std::move(rows), owner)) {
      const std::size_t i = row.id - first;
      std::memcpy(&fields[0][i], &row.position, kFieldRowBytes);
      std::memcpy(&fields[1][i], &row.image, kFieldRowBytes);
      if (with_velocities_) std::memcpy(&fields[2][i], &row.velocity, kFieldRowBytes);
    }
  });
  return fields;
}

void TrajectoryFile::write_field(const std::string& name, const Field& field) {
  const std::size_t chunk_bytes = chunks_.rows * kFieldRowBytes;
  std::vector<h5::StoredChunk> chunks;
  std::string packed;
  std::uint64_t bytes = 0;
  comm_.agree([&] {
    for (std::size_t row = 0; row < field.size(); row += chunks_.rows) {
      if (compressed_) {
        const int level = std::max(1, settings_->output.compression);
        packed += shuffle_and_deflate(&field[row], chunk_bytes, level);
      }
      chunks.push_back({bytes, compressed_ ? packed.size() - bytes : chunk_bytes});
      bytes += chunks.back().bytes;
    }
  });

  // Nodes that write to one page can undo each other's bytes on a network file system.
  const std::uint64_t page = chunk_owners_.end(0) < chunks_.count ? 4096 : 8;
  const auto padded = static_cast<std::int64_t>((bytes + page - 1) / page * page);
  const std::int64_t total = comm_.sum(padded);
  const auto start = static_cast<std::int64_t>(index_ ? index_->allocate(total, page) : 0);
  const h5::Address address = comm_.sum(start) + comm_.sum_before(padded);
  for (h5::StoredChunk& chunk : chunks) chunk.address += address;
  chunks = comm_.route(std::move(chunks), [](const h5::StoredChunk&) { return 0; });
  comm_.agree([&] {
    const void* data = compressed_ ? static_cast<const void*>(packed.data()) : field.data();
    if (file_) file_->write(address, data, bytes);
    if (index_) index_->append_row(element_path(name), chunks);
  });
}

void TrajectoryFile::append(const StateView& state) {
  const std::vector<Field> fields = gather(state);
  for (std::size_t i = 0; i < fields.size(); ++i) write_field(kFieldNames.at(i), fields[i]);
  const GlobalState global = state.global();
  comm_.agree([&] {
    if (!index_) return;
    const double time = static_cast<double>(global.step) * settings_->scheme.dt;
    const std::array<Vector, 3> edges = FrameGeometry(*settings_, global).edges();
    index_->append_rows(element_path("position", "step"), &global.step, 1);
    index_->append_rows(element_path("position", "time"), &time, 1);
    index_->append_rows(element_path("box/edges"), edges.data(), 1);
  });
}

Snapshot TrajectoryFile::commit() {
  comm_.agree([&] {
    if (file_ && !index_) file_->sync();
  });
  Snapshot snapshot;
  comm_.agree([&] {
    if (!index_) return;
    index_->replace_text(kInputDataset, format_resolved(settings_->resolved));
    snapshot = index_->commit();
  });
  return snapshot;
}

}  // namespace dissipa

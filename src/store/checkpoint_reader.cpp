#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/hdf5/text_checksum.hpp"
#include "dissipa/detail/model/particle_fields.hpp"
#include "dissipa/detail/store/checkpoint.hpp"
#include "dissipa/detail/store/checkpoint_layout.hpp"
#include "dissipa/detail/store/file_identity.hpp"
#include "dissipa/detail/store/particle_rows.hpp"
#include "dissipa/detail/store/stored_json.hpp"
#include "dissipa/model/term_kinds.hpp"

namespace dissipa {
namespace {

class CheckpointReader {
 public:
  CheckpointReader(const std::string& path, const Communicator& comm)
      : path_(path), comm_(comm), file_(path, h5::File::Mode::read, comm) {
    const std::string kind = file_.string("dissipa_kind");
    if (kind != "checkpoint") {
      throw InputError("'" + path + "' is not a checkpoint: its kind is '" + kind + "'");
    }
    format_ = file_.number("dissipa_format");
    if (format_ > kFileFormat) {
      throw InputError("'" + path + "' has format " + std::to_string(format_) + ", from dissipa " +
                       file_.string("dissipa_version") + "; this version reads formats up to " +
                       std::to_string(kFileFormat));
    }
    const std::string record = file_.read_text(kRecordDataset);
    if (static_cast<std::int64_t>(text_checksum(record)) != file_.number("record_checksum")) {
      refuse(kRecordDataset);
    }
    record_ = record_from_json(record);
    read_text(kInputDataset);
    model_text_ = read_text(kModelDataset);
  }

  Checkpoint head() const try {
    return {record_, model_from_json(model_text_), {}, {}};
  } catch (const InputError& error) {
    throw InputError("cannot use '" + path_ + "': " + error.what());
  }

  Checkpoint all() const {
    Checkpoint result = head();
    if (file_.row_count(kParticlesDataset) != result.model.particle_count()) {
      refuse(kParticlesDataset);
    }
    read_arrays(/*keep_particles=*/true, result);
    return result;
  }

  /// Particles that are not kept are verified a piece at a time.
  void read_arrays(bool keep_particles, Checkpoint& result) const {
    result.start.configuration = {format_ == 1 ? read_particles<ParticleRow1>(keep_particles)
                                               : read_particles<ParticleRow2>(keep_particles),
                                  record_.global, true};
    result.statistics = read_table<double>(kStatisticsDataset, 1);
    Topology& topology = result.start.topology;
    for_each_term_kind([&](auto kind) {
      const auto rows = read_table<TermRow<decltype(kind)>>(terms_dataset(kind.name), comm_.size());
      auto& terms = topology.*kind.terms;
      comm_.agree([&] { terms.resize(rows.size()); });
      for (std::size_t i = 0; i < rows.size(); ++i) {
        std::copy_n(rows[i].begin(), kind.arity, terms[i].beads.begin());
        terms[i].type = rows[i].back();
      }
    });
    topology.molecules = read_table<std::int64_t>(kMoleculesDataset, comm_.size());
    topology.labels = read_table<std::int64_t>(kLabelsDataset, comm_.size());
    topology.has_molecules = record_.checksums.count(kMoleculesDataset) > 0;
    topology.has_labels = record_.checksums.count(kLabelsDataset) > 0;
  }

 private:
  struct StoredField {
    std::string dataset;
    const ParticleField* field;
    std::uint64_t checksum = 0;
  };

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
  std::vector<Row> read_table(const std::string& name, int ranks) const {
    if (record_.checksums.count(name) == 0) return {};
    const BlockPartition blocks(file_.row_count(name), ranks);
    const std::int64_t first = blocks.begin(comm_.rank());
    std::vector<Row> share;
    comm_.agree([&] { share.resize(blocks.end(comm_.rank()) - first); });
    file_.read_rows(name, word_type<Row>(), first, share.size(), share.data());
    verify(name, table_checksum(share, comm_));
    return share;
  }

  std::vector<StoredField> stored_fields() const {
    const std::string group = kFieldsGroup;
    std::vector<StoredField> fields;
    for (const auto& [dataset, checksum] : record_.checksums) {
      if (dataset.compare(0, group.size(), group) != 0) continue;
      const std::string name = dataset.substr(group.size());
      const auto* field = std::find_if(kParticleFields.begin(), kParticleFields.end(),
                                       [&](const ParticleField& f) { return f.name == name; });
      if (field == kParticleFields.end()) {
        throw InputError("cannot use '" + path_ + "': this program has no particle field '" + name +
                         "'");
      }
      fields.push_back({dataset, field});
    }
    return fields;
  }

  void read_field(StoredField& stored, std::int64_t first, std::size_t count,
                  Particle* particles) const {
    std::vector<FieldRow> rows(count);
    file_.read_rows(stored.dataset, H5T_NATIVE_INT64, first, count, rows.data());
    for (std::size_t i = 0; i < count; ++i) {
      stored.checksum += row_hash(rows[i], particles[i].id);
      std::transform(rows[i].begin(), rows[i].end(), (particles[i].*stored.field->words).begin(),
                     [](std::int64_t word) { return static_cast<std::int32_t>(word); });
    }
  }

  template <class Row>
  std::vector<Particle> read_particles(bool keep) const {
    constexpr std::int64_t kPiece = 1 << 15;
    const h5::Handle type = Row::type();
    const BlockPartition blocks(file_.row_count(kParticlesDataset), comm_.size());
    const std::int64_t first = blocks.begin(comm_.rank());
    const std::int64_t mine = blocks.end(comm_.rank()) - first;
    std::vector<StoredField> fields = stored_fields();
    std::vector<Particle> particles;
    comm_.agree([&] { particles.resize(keep ? mine : std::min(mine, kPiece)); });
    std::uint64_t checksum = 0;
    std::vector<Row> rows;
    for (std::int64_t done = 0; done < blocks.end(0); done += kPiece) {
      rows.resize(std::clamp<std::int64_t>(mine - done, 0, kPiece));
      file_.read_rows(kParticlesDataset, type, first + done, rows.size(), rows.data());
      Particle* piece = particles.data() + (keep && !rows.empty() ? done : 0);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        checksum += row_hash(rows[i], 0);
        piece[i] = rows[i].particle();
      }
      for (StoredField& field : fields) read_field(field, first + done, rows.size(), piece);
    }
    verify(kParticlesDataset, total_checksum(checksum, comm_));
    for (const StoredField& f : fields) verify(f.dataset, total_checksum(f.checksum, comm_));
    return particles;
  }

  std::string path_;
  Communicator comm_;
  h5::File file_;
  std::int64_t format_ = 0;
  RunRecord record_;
  std::string model_text_;
};

}  // namespace

Checkpoint read_checkpoint(const std::string& path, const Communicator& comm) {
  return CheckpointReader(path, comm).all();
}

Checkpoint read_checkpoint_head(const std::string& path, const Communicator& comm) {
  return CheckpointReader(path, comm).head();
}

void verify_checkpoint(const std::string& path, const Communicator& comm) {
  Checkpoint dropped;
  CheckpointReader(path, comm).read_arrays(/*keep_particles=*/false, dropped);
}

}  // namespace dissipa

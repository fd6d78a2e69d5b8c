#include "dissipa/detail/app/recorder.hpp"

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/hdf5/draft.hpp"
#include "dissipa/detail/hdf5/hdf5.hpp"
#include "dissipa/detail/hdf5/shared_file.hpp"
#include "dissipa/detail/model/lees_edwards.hpp"
#include "dissipa/detail/store/blown_up.hpp"
#include "dissipa/detail/store/checksum.hpp"

namespace dissipa {
namespace {

RunRecord first_record(const Settings& settings, const Resumption* resumed) {
  if (resumed != nullptr) return resumed->checkpoint.record;
  RunRecord record;
  record.observable_names = observable_names(settings);
  return record;
}

/// A run keeps the observables that it began with, even if a later version measures others.
std::vector<double> select_values(const std::vector<double>& values,
                                  const std::vector<std::string>& names,
                                  const std::vector<std::string>& wanted) {
  std::vector<double> selected;
  for (const std::string& name : wanted) {
    const auto found = std::find(names.begin(), names.end(), name);
    selected.push_back(found == names.end() ? kUnknown : values.at(found - names.begin()));
  }
  return selected;
}

}  // namespace

Recorder::Recorder(const Invocation& invocation, const Settings& settings, Source source,
                   const Topology& topology, const Resumption* resumed)
    : invocation_(invocation),
      settings_(settings),
      source_(std::move(source)),
      topology_(topology),
      folder_(settings.output.dir),
      record_(first_record(settings, resumed)),
      measured_names_(observable_names(settings)),
      averages_(record_.observable_names, profile_bin_count(settings)),
      temperature_(settings, record_.observable_names, source_.state.global().start_energy),
      status_(planned_status(settings)),
      first_step_(source_.state.global().step) {
  if (resumed != nullptr) {
    on_root([&] { averages_.load(resumed->checkpoint.statistics); });
    newest_checkpoint_is_whole_ = resumed->path == folder_.checkpoint();
  }
  record_.engine = invocation.engine.name;
  record_.keys = settings.resolved;

  const bool lost_samples = forget_if_missing(record_.observables, folder_.observables());
  const bool lost_frames = forget_if_missing(record_.trajectory, folder_.trajectory());
  // A checkpoint must know that a file is to be created, or a kill would leave it unaccounted for.
  if (resumed == nullptr || lost_samples || lost_frames) {
    source_.check_health();
    store_checkpoint();
  }
  if (resumed == nullptr && folder_.blow_up(invocation.comm)) {
    on_root([&] { BlownUpRun::forget(folder_); });
  }
  open_files();
  if (record_.observables && temperature_.is_active()) on_root([&] { watch_stored_samples(); });
  running_ = Stopwatch();
  if (!record_.step_recorded) record(first_step_);
  record_.step_recorded = true;
}

bool Recorder::falls_on(std::int64_t step, std::int64_t every) const {
  const std::int64_t since = step - settings_.schedule.equilibration_steps;
  return every > 0 && since >= 0 && since % every == 0;
}

bool Recorder::forget_if_missing(std::optional<Snapshot>& snapshot, const std::string& path) const {
  const Communicator& comm = invocation_.comm;
  if (!snapshot || comm.sum(comm.is_root() && path_exists(path) ? 1 : 0) > 0) return false;
  invocation_.console.warn("'" + path + "' is missing; a new one begins after step " +
                           std::to_string(first_step_));
  snapshot.reset();
  return true;
}

void Recorder::open_files() {
  const Communicator& comm = invocation_.comm;
  const bool with_frames = output().trajectory_every > 0;
  const auto open_observables = [&] {
    observables_.emplace(folder_.observables(), settings_, record_.observable_names,
                         record_.observables);
  };
  try {
    if (record_.observables) on_root(open_observables);
    if (record_.trajectory) open_trajectory(record_.trajectory);
  } catch (const RunError& error) {
    throw RunError(std::string(error.what()) +
                   "; restore it, or move it away to go on with a new one");
  }
  if (!record_.observables) on_root(open_observables);
  if (with_frames && !record_.trajectory) {
    create_trajectory(folder_.trajectory(), settings_, source_.state, topology_, comm);
    open_trajectory(std::nullopt);
  }
}

void Recorder::open_trajectory(const std::optional<Snapshot>& snapshot) {
  const Communicator& comm = invocation_.comm;
  const std::string path = folder_.trajectory();
  const SharedFile shared(path, SharedFile::Use::write, comm);
  trajectory_.emplace(comm.is_root() ? path : shared.name(), settings_, snapshot, comm);
}

// So that a resumed run warns as an unbroken one would.
void Recorder::watch_stored_samples() {
  constexpr std::int64_t kPiece = 1 << 16;
  const h5::File file(folder_.observables(), h5::File::Mode::read, Communicator(MPI_COMM_SELF));
  const std::string series = "/observables/" + temperature_.observable();
  const std::int64_t rows = file.row_count(series + "/step");
  for (std::int64_t first = 0; first < rows; first += kPiece) {
    std::vector<std::int64_t> steps(std::min(kPiece, rows - first));
    std::vector<double> values(steps.size());
    file.read_rows(series + "/step", H5T_NATIVE_INT64, first, steps.size(), steps.data());
    file.read_rows(series + "/value", H5T_NATIVE_DOUBLE, first, values.size(), values.data());
    for (std::size_t i = 0; i < steps.size() && steps[i] <= first_step_; ++i) {
      temperature_.add(steps[i], values[i]);
    }
  }
}

void Recorder::watch_sample(std::int64_t step, const Sample& sample) {
  if (!temperature_.is_active()) return;
  temperature_.add(step, sample.values.at(temperature_.column()));
  if (has_warned_ || step == settings_.schedule.total_steps()) return;
  const std::string warning = temperature_.warning();
  has_warned_ = !warning.empty();
  if (has_warned_) invocation_.console.warn("by step " + std::to_string(step) + ", " + warning);
}

void Recorder::record(std::int64_t step) {
  if (samples_at(step)) {
    Sample sample = source_.measure();
    const Stopwatch watch;
    if (measured_names_ != record_.observable_names) {
      sample.values = select_values(sample.values, measured_names_, record_.observable_names);
    }
    on_root([&] {
      averages_.add(sample);
      watch_sample(step, sample);
      observables_->append(step, sample.values);
    });
    output_seconds_ += watch.seconds();
  }
  if (trajectory_ && falls_on(step, output().trajectory_every)) {
    source_.check_health();
    const Stopwatch watch;
    trajectory_->append(source_.state);
    output_seconds_ += watch.seconds();
  }
}

void Recorder::commit_files() {
  source_.check_health();
  const Stopwatch watch;
  on_root([&] { record_.observables = observables_->commit(); });
  if (trajectory_) record_.trajectory = trajectory_->commit();
  output_seconds_ += watch.seconds();
}

void Recorder::store_checkpoint() {
  const Stopwatch watch;
  record_.global = source_.state.global();
  const std::int64_t step = record_.global.step;
  record_.time = static_cast<double>(step) * settings_.scheme.dt;
  record_.shear_offset = lees_edwards_offset(settings_.model, settings_.scheme.dt, 2 * step);
  const std::string path = folder_.checkpoint();
  const std::string draft = new_draft_name(path, invocation_.comm);
  write_checkpoint(draft, settings_, record_, averages_.save(), source_.state, topology_,
                   invocation_.comm);
  on_root([&] {
    const std::uint64_t bytes = DiskFile(draft).size();
    // A damaged checkpoint must not displace the whole one before it.
    publish_draft_as(draft, path, newest_checkpoint_is_whole_ ? folder_.previous_checkpoint() : "");
    status_.checkpoint = {step, bytes, watch.seconds()};
  });
  newest_checkpoint_is_whole_ = true;
}

void Recorder::write_summary() {
  const Stopwatch watch;
  status_.step = source_.state.global().step;
  status_.finished = status_.step >= status_.total_steps && record_.global.step == status_.step;
  status_.ranks = invocation_.comm.size();
  status_.state_hash = state_hash(source_.state, invocation_.comm);
  status_.caveats = caveats_of(settings_, averages_);
  status_.warnings.clear();
  if (std::string warning = temperature_.warning(); !warning.empty()) {
    status_.warnings.push_back(std::move(warning));
  }

  const double seconds = running_.seconds();
  if (status_.step > first_step_) {
    status_.particle_steps_per_second = static_cast<double>(status_.step - first_step_) *
                                        static_cast<double>(status_.particles) / seconds;
  }
  PhaseTimes& phases = status_.phase_seconds;
  phases = source_.phase_seconds();
  phases.emplace_back("output", output_seconds_);
  phases.emplace_back("checkpoints", checkpoint_seconds_);
  double rest = seconds;
  for (const auto& phase : phases) rest -= phase.second;
  phases.emplace_back("other", std::max(0.0, rest));

  on_root([&] {
    replace_file(folder_.summary(), format_summary(status_, averages_, settings_.model.box));
  });
  output_seconds_ += watch.seconds();
}

void Recorder::publish() {
  commit_files();
  write_summary();
}

void Recorder::checkpoint() {
  commit_files();
  const Stopwatch watch;
  store_checkpoint();
  checkpoint_seconds_ += watch.seconds();
  write_summary();
}

}  // namespace dissipa

#pragma once

#include <optional>

#include "dissipa/detail/app/commands.hpp"
#include "dissipa/detail/measure/temperature_watch.hpp"
#include "dissipa/detail/store/observables_file.hpp"
#include "dissipa/detail/store/resume.hpp"
#include "dissipa/detail/store/summary.hpp"
#include "dissipa/detail/store/trajectory.hpp"

namespace dissipa {

/// Keeps a run's folder: samples, frames, checkpoints and the summary. All is collective.
///
/// A checkpoint is written after the output files are committed, and names their snapshots, to
/// which a resumed run returns. So every sample and frame is there exactly once.
class Recorder {
 public:
  /// What it reads of a running system.
  struct Source {
    /// From a Simulation or an Engine, which must outlive it.
    template <class System>
    Source(System& system)
        : state(system),
          measure([&system]() -> Sample { return system.measure(); }),
          check_health([&system] { system.check_health(); }),
          phase_seconds([&system] { return system.phase_seconds(); }) {}

    const StateView& state;
    std::function<Sample()> measure;
    std::function<void()> check_health;
    std::function<PhaseTimes()> phase_seconds;
  };

  /// `resumed` is null for a new run.
  Recorder(const Invocation& invocation, const Settings& settings, Source source,
           const Topology& topology, const Resumption* resumed);

  bool samples_at(std::int64_t step) const { return falls_on(step, output().observables_every); }
  /// Takes the sample and the frame of the present step, if they are due.
  void record(std::int64_t step);
  /// Shows readers all that is recorded, and updates the summary.
  void publish();
  /// The same, with a checkpoint.
  void checkpoint();

  // Valid on the root, as of the last publish() or checkpoint().
  const RunStatus& status() const { return status_; }
  const Averages& averages() const { return averages_; }

 private:
  const OutputSettings& output() const { return settings_.output; }
  bool falls_on(std::int64_t step, std::int64_t every) const;
  void on_root(const std::function<void()>& work) const { invocation_.comm.on_root(work); }
  bool forget_if_missing(std::optional<Snapshot>& snapshot, const std::string& path) const;
  void open_files();
  void open_trajectory(const std::optional<Snapshot>& snapshot);
  void watch_stored_samples();
  void watch_sample(std::int64_t step, const Sample& sample);
  void commit_files();
  void store_checkpoint();
  void write_summary();

  const Invocation& invocation_;
  const Settings& settings_;
  Source source_;
  const Topology& topology_;
  RunFolder folder_;
  RunRecord record_;
  std::vector<std::string> measured_names_;
  Averages averages_;
  TemperatureWatch temperature_;  // on the root
  bool has_warned_ = false;
  std::optional<ObservablesFile> observables_;  // on the root
  std::optional<TrajectoryFile> trajectory_;
  bool newest_checkpoint_is_whole_ = false;

  RunStatus status_;
  std::int64_t first_step_;
  Stopwatch running_;
  double output_seconds_ = 0;
  double checkpoint_seconds_ = 0;
};

}  // namespace dissipa

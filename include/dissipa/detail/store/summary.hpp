#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "dissipa/detail/measure/averages.hpp"
#include "dissipa/detail/measure/caveats.hpp"

namespace dissipa {

using PhaseTimes = std::vector<std::pair<std::string, double>>;

struct CheckpointCost {
  std::int64_t step = 0;
  std::uint64_t bytes = 0;
  double seconds = kUnknown;  ///< to write, sync and rename it
};

struct BlowUpNote {
  std::int64_t step = 0;
  std::string message;
};

/// How far a run has come, and how this job has fared.
struct RunStatus {
  bool finished = false;
  std::int64_t step = 0;
  std::int64_t total_steps = 0;
  double dt = 0;
  std::int64_t particles = 0;
  std::string integrator;
  int ranks = 1;
  std::string state_hash;
  double particle_steps_per_second = kUnknown;
  PhaseTimes phase_seconds;
  std::optional<CheckpointCost> checkpoint;  ///< the last that this job wrote
  std::optional<BlowUpNote> blew_up;
  std::vector<std::string> warnings;  ///< about the results
  std::vector<Caveat> caveats;
};

/// The text of summary.json. Whatever is not finite is null.
std::string format_summary(const RunStatus& status, const Averages& averages, const Box& box);

/// Without the phases, the checkpoint and the caveats. Nothing if the file is missing or is not a
/// summary.
std::optional<RunStatus> read_summary(const std::string& path);

/// Adds the note to the summary at `path`, which otherwise stays as it was last published. A run
/// that has none gets one without samples.
void note_blow_up(const std::string& path, const BlowUpNote& note, const Settings& settings);

/// The part of the status that the settings give.
RunStatus planned_status(const Settings& settings);

}  // namespace dissipa

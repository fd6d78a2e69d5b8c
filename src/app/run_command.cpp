#include <fmt/format.h>

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/app/commands.hpp"
#include "dissipa/detail/app/opening.hpp"
#include "dissipa/detail/app/poll.hpp"
#include "dissipa/detail/app/progress.hpp"
#include "dissipa/detail/app/recorder.hpp"
#include "dissipa/detail/app/resources.hpp"
#include "dissipa/detail/app/signals.hpp"

namespace dissipa {
namespace {

/// All that depends on wall time.
class RunClocks {
 public:
  RunClocks(const Settings& settings, const Stopwatch& age, double checkpoint_seconds)
      : settings_(&settings), age_(age), checkpoint_seconds_(checkpoint_seconds) {}

  Requests requests(double poll_seconds) const {
    Requests requests;
    requests.signal = stop_signal();
    // If this poll passes, two more periods and a checkpoint go by before the run can stop.
    const std::optional<double>& limit = settings_->schedule.wall_seconds;
    requests.out_of_time =
        limit && age_.seconds() + 2 * (poll_seconds + checkpoint_seconds_) >= *limit;
    const OutputSettings& output = settings_->output;
    requests.checkpoint =
        output.checkpoint_every == 0 && since_checkpoint_.seconds() >= output.checkpoint_seconds;
    // Often while someone may be watching, and then ever more rarely.
    requests.publish = since_publishing_.seconds() >= std::clamp(age_.seconds() / 4, 3.0, 600.0);
    return requests;
  }

  void note_publishing() { since_publishing_ = Stopwatch(); }
  void note_checkpoint(double seconds) {
    checkpoint_seconds_ = seconds;
    since_checkpoint_ = since_publishing_ = Stopwatch();
  }

 private:
  const Settings* settings_;
  Stopwatch age_;
  Stopwatch since_checkpoint_;
  Stopwatch since_publishing_;
  double checkpoint_seconds_;
};

/// Steps to the end of the run, or until a stop is agreed on. Returns the last requests.
Requests advance(const Invocation& invocation, const Settings& settings, Simulation& simulation,
                 Recorder& recorder, RunClocks clocks) {
  const std::int64_t total = settings.schedule.total_steps();
  const std::int64_t checkpoint_every = settings.output.checkpoint_every;
  std::int64_t step = simulation.global().step;
  Progress progress(invocation.console, settings, step);
  Poll poll(invocation.comm);
  poll.open(clocks.requests(0), step);
  while (step < total) {
    ++step;
    if (recorder.samples_at(step)) {
      simulation.step_for_sample();
    } else {
      simulation.step();
    }
    recorder.record(step);

    const bool polled = poll.closes_at(step);
    const Requests requests = polled ? poll.close() : Requests();
    if (step == total) break;
    if (requests.stop()) return requests;
    if (requests.checkpoint || (checkpoint_every > 0 && step % checkpoint_every == 0)) {
      const Stopwatch watch;
      recorder.checkpoint();
      clocks.note_checkpoint(watch.seconds());
    } else if (requests.publish) {
      recorder.publish();
      clocks.note_publishing();
    }
    if (polled) {
      progress.update(step);
      poll.open(clocks.requests(poll.seconds()), step);
    }
  }
  return {};
}

void announce(const Invocation& invocation, const Settings& settings, const EnginePlan& plan,
              const Resumption* resumed) {
  const Console& console = invocation.console;
  const int ranks = invocation.comm.size();
  console.print(fmt::format("{} particles, {} with dt = {}, {} steps, on {} rank{} ({}), in '{}'",
                            settings.model.particle_count(), name_of(settings.scheme.integrator),
                            settings.scheme.dt, settings.schedule.total_steps(), ranks,
                            ranks == 1 ? "" : "s", name_of(plan.vectors), settings.output.dir));
  if (resumed != nullptr) {
    console.print(fmt::format("resuming from step {}", resumed->checkpoint.record.global.step));
  } else if (const std::string warning = disk_warning(settings); !warning.empty()) {
    console.warn(warning);
  }
}

int report_end(const Recorder& recorder, const Requests& requests, const Console& console) {
  const RunStatus& status = recorder.status();
  print_results(status, recorder.averages(), console);
  for (const std::string& warning : status.warnings) console.warn(warning);
  if (!requests.stop()) {
    console.print(
        fmt::format("\nfinished at step {}; state hash {}", status.step, status.state_hash));
    return kExitFinished;
  }
  console.print(fmt::format(
      "\nstopped by {} at step {} of {}, with a checkpoint; the same command resumes the run",
      requests.signal != 0 ? "signal " + signal_name(requests.signal) : "run.wall-time",
      status.step, status.total_steps));
  return kExitStopped;
}

}  // namespace

int run_command(const Invocation& invocation) {
  const Communicator& comm = invocation.comm;
  const Console& console = invocation.console;
  const Input input = read_arguments(invocation);
  const Settings& settings = input.settings;
  const EnginePlan plan = plan_run(settings, comm);
  const Opening opening(invocation, input);
  const Resumption* resumed = opening.resumed();
  const RunFolder folder(settings.output.dir);
  if (opening.is_finished()) {
    console.print(
        fmt::format("the run in '{}' is finished, at step {}; a longer run.time extends it",
                    folder.dir(), resumed->checkpoint.record.global.step));
    return kExitFinished;
  }
  report_on_input(input, console);
  announce(invocation, settings, plan, resumed);

  Simulation& simulation = opening.simulation();
  try {
    if (comm.is_root()) folder.remove_drafts();
    Recorder recorder(invocation, settings, simulation, simulation.topology(), resumed);
    const auto& first = recorder.status().checkpoint;
    const double checkpoint_seconds = first ? first->seconds : opening.loading_seconds();
    if (simulation.global().step < settings.schedule.total_steps()) recorder.publish();
    const Requests requests = advance(invocation, settings, simulation, recorder,
                                      RunClocks(settings, invocation.age, checkpoint_seconds));
    recorder.checkpoint();
    return report_end(recorder, requests, console);
  } catch (const BlowUp& blow_up) {
    report_blow_up(blow_up, settings, comm);
  } catch (const RunError&) {
    if (comm.is_root()) folder.remove_drafts();
    throw;
  }
}

}  // namespace dissipa

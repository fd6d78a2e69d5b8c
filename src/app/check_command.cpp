#include <fmt/format.h>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/app/commands.hpp"
#include "dissipa/detail/app/opening.hpp"
#include "dissipa/detail/app/resources.hpp"
#include "dissipa/detail/store/blown_up.hpp"
#include "dissipa/detail/store/resume.hpp"
#include "dissipa/detail/text/ini.hpp"

namespace dissipa {
namespace {

std::string outlook_after_blow_up(const Invocation& invocation, const Settings& settings,
                                  const BlowUpNote& blow_up) {
  const RunFolder folder(settings.output.dir);
  const std::string past = fmt::format("its run blew up at step {}; ", blow_up.step);
  if (const auto found = find_repetition(invocation, settings, read_checkpoint_head)) {
    return past +
           fmt::format("this input repeats it from step {}", found->checkpoint.record.global.step);
  }
  std::string outlook = past + "a new run";
  invocation.comm.on_root([&] {
    if (folder.has_data()) outlook += ", which moves that one to " + BlownUpRun(folder).name();
  });
  return outlook;
}

/// What `run` would do in the folder. A folder that it would refuse does not make the input bad.
std::string folder_outlook(const Invocation& invocation, const Settings& settings) {
  const RunFolder folder(settings.output.dir);
  try {
    folder.require_usable(invocation.comm);
    if (const auto blow_up = folder.blow_up(invocation.comm)) {
      return outlook_after_blow_up(invocation, settings, *blow_up);
    }
    const auto found = find_resumption(folder, invocation.comm, read_checkpoint_head);
    if (!found) return "a new run";
    require_same_run(found->checkpoint, settings, invocation.engine.name);
    const std::int64_t step = found->checkpoint.record.global.step;
    return step < settings.schedule.total_steps() ? fmt::format("resumes from step {}", step)
                                                  : "the run is finished";
  } catch (const std::runtime_error& error) {
    invocation.console.warn(error.what());
    return "not usable for this input";
  }
}

}  // namespace

int check_command(const Invocation& invocation) {
  const Communicator& comm = invocation.comm;
  const Console& console = invocation.console;
  const Input input = read_arguments(invocation);
  const Settings& settings = input.settings;
  const EnginePlan plan = plan_run(settings, comm);
  report_on_input(input, console);
  if (const std::string warning = disk_warning(settings); !warning.empty()) console.warn(warning);
  const std::string outlook = folder_outlook(invocation, settings);

  const Model& model = settings.model;
  const DiskNeeds disk(settings);
  console.print(format_resolved(settings.resolved));
  console.print(fmt::format("# system  {} particles at density {:.4g}, {} bonds, {} angles",
                            model.particle_count(), model.density(), model.bond_count,
                            model.angle_count));
  console.print(fmt::format("# steps   {}, of which {} equilibrate",
                            settings.schedule.total_steps(),
                            settings.schedule.equilibration_steps));
  console.print(fmt::format("# ranks   {}, as {} x {} x {}, with {} vectors", comm.size(),
                            plan.rank_grid[0], plan.rank_grid[1], plan.rank_grid[2],
                            name_of(plan.vectors)));
  console.print("# memory  " + bytes_text(memory_per_rank(settings, plan, comm.size())) +
                " a rank");
  console.print(fmt::format("# disk    {}: checkpoints {}, observables {}, trajectory {}{}",
                            bytes_text(disk.total()), bytes_text(disk.checkpoints),
                            bytes_text(disk.observables), bytes_text(disk.trajectory),
                            settings.output.compression > 0 ? " before compression" : ""));
  console.print("# folder  " + outlook);
  return kExitFinished;
}

}  // namespace dissipa

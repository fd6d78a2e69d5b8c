#include "dissipa/detail/app/launch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <cstdlib>

#include "dissipa/core/error.hpp"
#include "dissipa/core/version.hpp"

namespace dissipa {
namespace {

constexpr const char* kSlurmTasks = "SLURM_STEP_NUM_TASKS";
constexpr const char* kSlurmRemedy =
    "srun --mpi=pmix or --mpi=pmi2 (srun --mpi=list shows the choices), or mpirun; the job scripts "
    "take either in DISSIPA_LAUNCHER";

/// The first that is set, or null.
const char* first_variable(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (std::getenv(name) != nullptr) return name;
  }
  return nullptr;
}

long number_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text == nullptr ? 0 : std::strtol(text, nullptr, 10);
}

}  // namespace

// An mpirun may start its helpers as a Slurm step, so its own word comes before Slurm's.
Launch::Launch()
    : by_mpi_launcher(first_variable({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) !=
                      nullptr) {
  if (const char* rank =
          first_variable({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"})) {
    is_first = number_in(rank) == 0;
  }
  // The shell of `srun --pty` belongs to a step of many tasks, but what is typed there runs once.
  const bool typed = std::getenv("SLURM_PTY_PORT") != nullptr && isatty(STDIN_FILENO) != 0;
  const char* size = first_variable({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", kSlurmTasks});
  if (size == nullptr || typed) return;
  variable = size;
  processes = number_in(size);
}

std::string launch_hint(const Launch& launch) {
  if (launch.by_mpi_launcher || launch.processes <= 1) return "";
  return std::string("srun offers MPI neither PMIx nor PMI-2. If MPI fails to start, use ") +
         kSlurmRemedy;
}

std::string launch_problem(const Launch& launch, const Communicator& comm) {
  if (comm.size() > 1 || launch.processes <= 1) return "";
  const bool by_slurm =
      launch.variable != "OMPI_COMM_WORLD_SIZE" && number_in(kSlurmTasks) == launch.processes;
  return fmt::format(
      "{} started {} processes, but MPI has not joined them, so each would be a run of its own. "
      "{}. "
      "If separate runs are meant, each with its own output.dir, unset {} for them",
      by_slurm ? "srun" : "the launcher", launch.processes,
      by_slurm ? std::string("Use ") + kSlurmRemedy
               : "Use the mpirun of the MPI library that dissipa --version names",
      by_slurm && launch.variable != kSlurmTasks ? launch.variable + " and " + kSlurmTasks
                                                 : launch.variable);
}

void require_same_command(const std::vector<std::string>& words, const Communicator& comm) {
  const std::string mine =
      fmt::format("'{}' (version {})", fmt::join(words, "' '"), program_version());
  std::string roots = mine;
  comm.broadcast(roots);
  comm.agree([&] {
    if (mine == roots) return;
    throw InputError(fmt::format(
        "all ranks must be given the same command, but rank 0 has {} and rank {} has {}", roots,
        comm.rank(), mine));
  });
}

}  // namespace dissipa

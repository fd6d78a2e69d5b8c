#include "dissipa/detail/app/failure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <new>
#include <thread>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/app/commands.hpp"

namespace dissipa {
namespace {

constexpr double kSecondsToJoin = 4;
constexpr double kSecondsToBeAborted = 30;
constexpr int kRanksTold = 64;

struct Failure {
  int status = kExitFailed;
  std::string message;
};

bool comes_true(const std::function<bool()>& condition, double seconds) {
  for (const Stopwatch waiting; waiting.seconds() < seconds;) {
    if (condition()) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): no request may be waited for here
bool all_ranks_failed(const Communicator& comm) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm.handle(), &request);
  return comes_true(
      [&] {
        int done = 0;
        MPI_Test(&request, &done, MPI_STATUS_IGNORE);
        return done != 0;
      },
      kSecondsToJoin);
}

/// Of the ranks that failed, each tells the next ones that it will speak for them.
bool speaks_for_others(const Communicator& comm) {
  for (int to = comm.rank() + 1; to < std::min(comm.size(), comm.rank() + 1 + kRanksTold); ++to) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(nullptr, 0, MPI_CHAR, to, 0, comm.handle(), &request);
    MPI_Request_free(&request);
  }
  return !comes_true(
      [&] {
        int told = 0;
        MPI_Iprobe(MPI_ANY_SOURCE, 0, comm.handle(), &told, MPI_STATUS_IGNORE);
        return told != 0;
      },
      1);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

int end_all_ranks(const Failure& failure, const Communicator& comm, const Console& console) {
  if (all_ranks_failed(comm)) {
    if (comm.is_root()) console.error(failure.message);
    // A launcher kills the other ranks when one exits, so the message must be out by then.
    return static_cast<int>(comm.sum(comm.is_root() ? failure.status : 0));
  }
  if (!speaks_for_others(comm)) comes_true([] { return false; }, kSecondsToBeAborted);
  console.error(fmt::format("on rank {}: {}", comm.rank(), failure.message));
  MPI_Abort(MPI_COMM_WORLD, failure.status);
  return failure.status;
}

}  // namespace

int exit_status_of(const std::function<int()>& work, const Communicator& comm,
                   const Console& console) {
  // The others may be in any collective call on `comm`, so failures meet on a copy of it.
  MPI_Comm meeting = MPI_COMM_NULL;
  MPI_Comm_dup(comm.handle(), &meeting);
  int status = kExitFailed;
  const auto fail = [&](const Failure& failure) {
    status = end_all_ranks(failure, Communicator(meeting), console);
  };
  try {
    status = work();
  } catch (const InputError& error) {
    fail({kExitBadInput, error.what()});
  } catch (const std::bad_alloc&) {
    fail({kExitFailed, "out of memory"});
  } catch (const std::exception& error) {
    fail({kExitFailed, error.what()});
  }
  MPI_Comm_free(&meeting);
  return status;
}

}  // namespace dissipa

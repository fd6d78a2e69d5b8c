#pragma once

#include <array>
#include <cstdint>

#include "dissipa/detail/core/stopwatch.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// What a clock or a signal asks of the run.
struct Requests {
  int signal = 0;
  bool out_of_time = false;
  bool checkpoint = false;
  bool publish = false;

  bool stop() const { return signal != 0 || out_of_time; }
};

/// Lets the ranks agree on requests without waiting for each other. A non-blocking reduction
/// opens at one step and closes at a later one, some 20 ms on, that all of them know.
class Poll {
 public:
  explicit Poll(const Communicator& comm) : comm_(comm) {}
  ~Poll() { MPI_Wait(&request_, MPI_STATUS_IGNORE); }
  Poll(const Poll&) = delete;
  Poll& operator=(const Poll&) = delete;

  void open(const Requests& mine, std::int64_t step);
  bool closes_at(std::int64_t step) const { return step >= closing_step_; }
  /// What any rank asked for.
  Requests close();
  /// How long the last one was open.
  double seconds() const { return seconds_; }

 private:
  Communicator comm_;
  MPI_Request request_ = MPI_REQUEST_NULL;
  std::array<int, 5> votes_{};
  int steps_ = 1;
  int proposed_steps_ = 1;
  std::int64_t closing_step_ = 0;
  Stopwatch since_opening_;
  double seconds_ = 0;
};

}  // namespace dissipa

#include "dissipa/detail/app/poll.hpp"

#include <algorithm>

namespace dissipa {

void Poll::open(const Requests& mine, std::int64_t step) {
  votes_ = {mine.signal, mine.out_of_time, mine.checkpoint, mine.publish,
            comm_.is_root() ? proposed_steps_ : 0};
  MPI_Iallreduce(MPI_IN_PLACE, votes_.data(), static_cast<int>(votes_.size()), MPI_INT, MPI_MAX,
                 comm_.handle(), &request_);
  closing_step_ = step + steps_;
  since_opening_ = Stopwatch();
}

Requests Poll::close() {
  constexpr double kWantedSeconds = 0.02;
  constexpr double kMostSteps = 1000;
  MPI_Wait(&request_, MPI_STATUS_IGNORE);
  seconds_ = since_opening_.seconds();
  const double fitting = steps_ * std::min(4.0, kWantedSeconds / std::max(seconds_, 1e-9));
  proposed_steps_ = static_cast<int>(std::clamp(fitting, 1.0, kMostSteps));
  steps_ = votes_[4];
  return {votes_[0], votes_[1] != 0, votes_[2] != 0, votes_[3] != 0};
}

}  // namespace dissipa

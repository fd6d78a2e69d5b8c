#pragma once

#include "dissipa/detail/core/stopwatch.hpp"
#include "dissipa/detail/store/summary.hpp"
#include "dissipa/detail/text/console.hpp"

namespace dissipa {

/// A bar on a terminal. In a log, a line at each tenth of the run, but at least 10 s apart, and
/// once an hour besides.
class Progress {
 public:
  Progress(const Console& console, const Settings& settings, std::int64_t first_step);
  void update(std::int64_t step);

 private:
  Console console_;
  const Settings* settings_;
  std::int64_t first_step_;
  std::int64_t shown_tenths_ = -1;
  double shown_at_ = 0;
  Stopwatch running_;
};

/// The averages, the speed and where the time went.
void print_results(const RunStatus& status, const Averages& averages, const Console& console);

}  // namespace dissipa

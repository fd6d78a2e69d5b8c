#pragma once

#include <functional>

#include "dissipa/detail/text/console.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// Runs collective work and returns its exit status. A failure ends every rank with one message on
/// `console`, which must be able to print on any rank.
///
/// Failures that were foreseen reach all ranks together. Any other leaves the rest waiting for
/// ever, so a rank that the others do not join within a few seconds aborts the job.
int exit_status_of(const std::function<int()>& work, const Communicator& comm,
                   const Console& console);

}  // namespace dissipa

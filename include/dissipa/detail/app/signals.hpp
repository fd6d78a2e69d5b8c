#pragma once

#include <string>

namespace dissipa {

/// From now on USR1, TERM and INT only leave a note for stop_signal(). A closed pipe or a limit on
/// file size makes a write fail, and no longer ends the process.
void catch_stop_signals();

/// The last of them that this process received, or 0.
int stop_signal();

std::string signal_name(int number);

}  // namespace dissipa

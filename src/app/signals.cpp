#include "dissipa/detail/app/signals.hpp"

#include <atomic>
#include <csignal>

namespace dissipa {
namespace {

std::atomic<int> received_signal{0};  // any thread may run the handler
static_assert(std::atomic<int>::is_always_lock_free);

void note_signal(int number) { received_signal = number; }

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  sigemptyset(&action.sa_mask);
  action.sa_flags = SA_RESTART;
  action.sa_handler = note_signal;
  for (const int number : {SIGUSR1, SIGTERM, SIGINT}) sigaction(number, &action, nullptr);
  action.sa_handler = SIG_IGN;
  for (const int number : {SIGPIPE, SIGXFSZ}) sigaction(number, &action, nullptr);
}

int stop_signal() { return received_signal; }

std::string signal_name(int number) {
  if (number == SIGUSR1) return "USR1";
  return number == SIGTERM ? "TERM" : "INT";
}

}  // namespace dissipa

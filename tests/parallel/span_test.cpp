#include "dissipa/detail/parallel/span.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "support/catch.hpp"

namespace dissipa::test {
namespace {

template <class Access>
bool aborts(const Access& access) {
  const pid_t child = fork();
  if (child == 0) {
    std::signal(SIGABRT, [](int) { _exit(1); });
    close(STDERR_FILENO);
    access();
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  return status != 0;
}

}  // namespace

TEST_CASE("a checked span stops at its ends, and a plain one is a pointer") {
  std::array<int, 16> items{};
  const Span<int, true> span(items.data() + 4, 4);
  const Span<const int, true> last_two = span + 2;
  span[3] = 7;
  CHECK(last_two[1] == 7);
  CHECK(!aborts([&] { span[3] = last_two[1]; }));
  CHECK(aborts([&] { span[4] = 1; }));
  CHECK(aborts([&] { span[-1] = 1; }));
  CHECK(aborts([&] { span[0] = last_two[2]; }));
  CHECK(aborts([&] { span.require(2, 3); }));
  CHECK(aborts([&] { Span<int, true>()[0] = 1; }));
  CHECK(sizeof(Span<int, false>) == sizeof(int*));
}

}  // namespace dissipa::test

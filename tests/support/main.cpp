#define CATCH_CONFIG_RUNNER
#include "dissipa/parallel/runtime.hpp"
#include "support/catch.hpp"

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  const dissipa::Runtime runtime;
  Catch::Session session;
  // Catch2 3 would shuffle the cases, differently on each rank. Its first value is "as declared".
  session.configData().runOrder = {};
  return session.run(argc, argv);
}

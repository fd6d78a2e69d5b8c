#include "dissipa/core/error.hpp"
#include "dissipa/detail/app/commands.hpp"
#include "support/catch.hpp"

namespace dissipa {

TEST_CASE("walls are refused for a pair law that they were not derived for") {
  const std::string input = DISSIPA_SOURCE_DIR "/inputs/couette.ini";
  const Communicator comm;
  EngineFactory other = standard_engine();
  CHECK(read_arguments({{input}, other, comm, {}, {}}).settings.model.walls.has_value());

  other.name = "gaussian_core";
  std::string message;
  try {
    read_arguments({{input}, other, comm, {}, {}});
  } catch (const InputError& error) {
    message = error.what();
  }
  for (const char* part : {"couette.ini:", "walls.axis", "gaussian_core"}) {
    CHECK(message.find(part) != std::string::npos);
  }
  CHECK_NOTHROW(
      read_arguments({{DISSIPA_SOURCE_DIR "/inputs/poiseuille.ini"}, other, comm, {}, {}}));
}

}  // namespace dissipa

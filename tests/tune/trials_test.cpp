#include "dissipa/detail/tune/trials.hpp"

#include "support/catch.hpp"

namespace dissipa {
namespace {

TEST_CASE("the kinetic temperature is judged at the half step where a scheme has one") {
  CHECK(judged_temperature({"kinetic_temperature", "pressure"}) == "kinetic_temperature");
  CHECK(judged_temperature({"kinetic_temperature", "half_step_temperature"}) ==
        "half_step_temperature");
}

}  // namespace
}  // namespace dissipa

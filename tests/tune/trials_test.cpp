#include "dissipa/detail/tune/trials.hpp"

#include "support/catch.hpp"

namespace dissipa {
namespace {

TEST_CASE("the kinetic temperature is judged at the half step where that is the better") {
  for (const Integrator integrator : {Integrator::dpd_de, Integrator::baoab, Integrator::gjf}) {
    CHECK(judged_temperature({integrator}) == "half_step_temperature");
  }
  for (const Integrator integrator : {Integrator::aboba, Integrator::groot_warren}) {
    CHECK(judged_temperature({integrator}) == "kinetic_temperature");
  }
}

}  // namespace
}  // namespace dissipa

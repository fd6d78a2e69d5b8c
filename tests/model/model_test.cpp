#include "dissipa/detail/model/lees_edwards.hpp"
#include "support/checks.hpp"

#include "dissipa/detail/forces/momentum_unit.hpp"

namespace dissipa::test {

TEST_CASE("the offset under shear does not drift over a million time units") {
  System system({8, 6, 11});
  for (const double rate : {0.13, -0.13}) {
    system.model().flow.shear_rate = rate;
    system.model().flow.start_offset = kBoxPeriod / 4;
    for (const std::int64_t half_steps : {0, 1, 2, 12'345, 200'000'000}) {
      CAPTURE(rate, half_steps);
      const double offset =
          system.model().box.unwrapped(0, lees_edwards_offset(system.model(), 0.01, half_steps));
      // Doubles near 1.4e6 are 2e-10 apart.
      CHECK(std::abs(offset - (2 + rate * 11 * 0.005 * static_cast<double>(half_steps))) < 1e-9);
    }
  }
}

TEST_CASE("frozen and absent species count for neither masses nor motion") {
  System system({4, 4, 4}, 3);
  system.model().species = {{"light", 0, 0.1}, {"fluid", 10, 2}, {"rock", 5, 50, true}};
  const Model& model = system.model();
  CHECK(model.particle_count() == 15);
  CHECK(model.mobile_count() == 10);
  CHECK(model.mobile_mass() == 20);
  CHECK(model.lightest_mass() == 2);
  CHECK(model.heaviest_mass() == 2);
  CHECK(!conserves_momentum(model, system.settings.scheme));
}

TEST_CASE("the unit of momentum is a power of two, a few ten-millionths of a step's impulse") {
  for (const double dt : {1e-5, 1e-3, 0.1}) {
    const System system = paper_fluid().use(Integrator::dpd_de, dt);
    const double unit = momentum_unit(system.model(), system.settings.scheme);
    const double impulse = std::max(25 * dt, std::sqrt(2 * 4.5 * dt));
    int exponent = 0;
    CHECK(std::frexp(unit, &exponent) == 0.5);
    CHECK(unit < 3e-7 * impulse);
    CHECK(unit * 0x1p30 > 100 * impulse);
  }
}

}  // namespace dissipa::test

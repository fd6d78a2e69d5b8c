#include "dissipa/detail/measure/temperature_watch.hpp"

#include <cmath>
#include <functional>
#include <random>

#include "support/checks.hpp"

namespace dissipa::test {
namespace {

Settings fluid_of(std::int64_t particles) {
  Settings settings;
  const double length = std::cbrt(static_cast<double>(particles) / 3);
  settings.model.box.length = {length, length, length};
  settings.model.species = {{"A", particles}};
  settings.model.pairs = {{25, 4.5, 1}};
  settings.scheme.dt = 1;
  return settings;
}

/// Whether it warns at any time, given one sample each time unit.
bool ever_warns(const Settings& settings, int samples, const std::function<double(int)>& at) {
  TemperatureWatch watch(settings, {"kinetic_temperature"}, 10);
  for (int step = 0; step < samples; ++step) {
    watch.add(step, at(step));
    if (!watch.warning().empty()) return true;
  }
  return false;
}

}  // namespace

TEST_CASE("a steady temperature is judged by its distance from kT") {
  for (const auto& [temperature, warns] :
       {std::pair{0.87, true}, {0.89, false}, {1.06, false}, {1.08, true}}) {
    CAPTURE(temperature);
    CHECK(ever_warns(fluid_of(375), 1000, [t = temperature](int) { return t; }) == warns);
  }
}

TEST_CASE("the fluctuations of a small system draw no warning") {
  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a repeatable test
  for (const int particles : {2, 10, 100}) {
    const double freedoms = 3 * (particles - 1);
    std::chi_squared_distribution<double> canonical(freedoms);
    for (int trial = 0; trial < 20; ++trial) {
      CHECK_FALSE(
          ever_warns(fluid_of(particles), 300, [&](int) { return canonical(random) / freedoms; }));
    }
  }
}

TEST_CASE("a large system that cools slowly draws none either") {
  CHECK_FALSE(
      ever_warns(fluid_of(100000), 2000, [](int time) { return 1 + std::exp(-time / 50.0); }));
}

TEST_CASE("the half-step temperature is preferred") {
  const Settings settings = fluid_of(375);
  const TemperatureWatch watch(settings,
                               {"pressure", "half_step_temperature", "kinetic_temperature"}, 0);
  CHECK(watch.column() == 1);
}

}  // namespace dissipa::test

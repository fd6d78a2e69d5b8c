#include "support/checks.hpp"

namespace dissipa::test {
namespace {

std::vector<Scenario> bounded_scenarios() {
  std::vector<Scenario> all;
  for (const Integrator integrator : {Integrator::dpd_de, Integrator::aboba}) {
    for (Scenario& scenario : feature_scenarios(integrator)) {
      scenario.name += ", " + name_of(integrator);
      scenario.system.settings.scheme.bounded_noise = true;
      all.push_back(scenario);
    }
  }
  all.push_back(all.front());
  all.back().system.settings.scheme.frozen_geometry = true;
  return all;
}

}  // namespace

// The engine's steps agree with the reference's, so these hold for its noise too.
TEST_CASE(
    "bounded noise has a Gaussian's five moments, and no trace of the keys that pairs share") {
  constexpr int kSamples = 400'000;
  std::array<double, 5> moments{};
  std::array<double, 6> products{};
  for (int k = 0; k < kSamples; ++k) {
    const auto theta = [k](int i, int j, int later = 0) {
      const int first = k % 1000 * 4;
      return reference_bounded_noise(1, k / 1000 * 2 + later, first + i, first + j, 0);
    };
    const double x = theta(0, 1);
    double power = 1;
    for (double& moment : moments) moment += power *= x;
    // The sums of keys around a square obey s01 + s23 = s12 + s30.
    const std::array<double, 4> ring = {x, theta(1, 2), theta(2, 3), theta(3, 0)};
    const auto size = [](double t) { return (t * t - 1) / std::sqrt(2); };
    products[0] += x * ring[1];
    products[1] += x * theta(0, 1, 1);
    products[2] += x * ring[1] * theta(0, 2);
    products[3] += x * ring[1] * ring[2] * ring[3];
    products[4] += size(x) * size(ring[1]);
    products[5] += size(x) * size(ring[1]) * size(ring[2]) * size(ring[3]);
  }
  // <x^n> = 3^(n/2 - 1) for even n, and x^n has the variance <x^2n> - <x^n>^2.
  const std::array<double, 5> means = {0, 1, 0, 3, 0};
  const std::array<double, 5> variances = {1, 2, 9, 18, 81};
  for (std::size_t n = 0; n < moments.size(); ++n) {
    check_agrees("moment " + std::to_string(n + 1),
                 {moments[n] / kSamples, std::sqrt(variances[n] / kSamples)}, {means[n], 0});
  }
  // A product of independent numbers of mean 0 and variance 1 is such a number too.
  for (std::size_t n = 0; n < products.size(); ++n) {
    check_agrees("product " + std::to_string(n), {products[n] / kSamples, 1 / std::sqrt(kSamples)},
                 {0, 0});
  }
}

TEST_CASE("dpd-de and aboba follow their equations with bounded noise") {
  for (const Scenario& scenario : bounded_scenarios()) {
    if (scenario.system.model().walls) continue;  // the reference has none
    CAPTURE(scenario.name);
    check_steps(with_regular_angles(scenario.system), 1);
  }
}

TEST_CASE("ranks, vector units, measuring and restarts change no bit of bounded noise", "[mpi]") {
  std::size_t turn = 0;
  for (const Scenario& scenario : bounded_scenarios()) {
    CAPTURE(scenario.name);
    check_same_bits(scenario.system, 6, turn++);
  }
}

}  // namespace dissipa::test

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/core/exact_math.hpp"
#include "parallel/pack_probe.hpp"
#include "support/checks.hpp"

namespace dissipa::test {
namespace {

/// Widest first.
std::vector<PackProbe> usable_probes() {
  std::vector<PackProbe> probes;
  for (const VectorUnit unit : usable_vector_units()) {
    for (const PackProbe& probe : built_probes()) {
      if (probe.unit == unit) probes.push_back(probe);
    }
  }
  REQUIRE(probes.size() == usable_vector_units().size());
  return probes;
}

constexpr std::size_t kNoiseSide = 128;

/// The pairs (i, j) of two blocks of consecutive tags, j fastest: the most regular input there is.
std::vector<float> noise_block(std::uint64_t seed, std::int64_t step) {
  static const PackProbe probe = usable_probes().front();
  static const std::array<Tags, 2> tags = [] {
    std::array<Tags, 2> both;
    for (std::size_t k = 0; k < kNoiseSide * kNoiseSide; ++k) {
      both[0].push_back(k / kNoiseSide);
      both[1].push_back(kNoiseSide + k % kNoiseSide);
    }
    return both;
  }();
  return probe.pair_noise(seed, step, tags[0], tags[1], false);
}

void check_noise_distribution(int steps) {
  const std::array<double, 6> edges = {0.1, 1, 2, 3, 4, 4.5};
  std::array<double, 6> beyond{};
  std::array<double, 6> moments{};
  const double count = 1.0 * steps * kNoiseSide * kNoiseSide;
  for (int step = 0; step < steps; ++step) {
    for (const double x : noise_block(1, step)) {
      double power = 1;
      for (double& moment : moments) moment += power *= x;
      for (std::size_t k = 0; k < edges.size() && std::abs(x) > edges[k]; ++k) ++beyond[k];
    }
  }
  // <x^n> = (n - 1)!! for even n, and x^n has the variance <x^2n> - <x^n>^2.
  const std::array<double, 6> means = {0, 1, 0, 3, 0, 15};
  const std::array<double, 6> variances = {1, 2, 15, 96, 945, 10170};
  for (std::size_t k = 0; k < 6; ++k) {
    check_agrees("moment " + std::to_string(k + 1),
                 {moments[k] / count, std::sqrt(variances[k] / count)}, {means[k], 0});
    const double p = std::erfc(edges[k] / std::sqrt(2));  // the counts are binomial
    check_agrees("beyond " + std::to_string(edges[k]), {beyond[k], std::sqrt(count * p * (1 - p))},
                 {count * p, 0});
  }
}

}  // namespace

TEST_CASE("the functions on packs are accurate, and the same on every unit") {
  constexpr int kPoints = 1 << 15;
  const auto check = [](PackFunction function, double (*place)(double), double (*exact)(double)) {
    std::vector<float> x(kPoints);
    for (int k = 0; k < kPoints; ++k) x[k] = static_cast<float>(place(k / (kPoints - 1.0)));
    const std::vector<float> y = usable_probes().front().evaluate(function, x);
    int wrong = 0;
    // The polynomial's 2e-7, and three roundings of 6e-8.
    for (int k = 0; k < kPoints; ++k)
      wrong += std::abs(y[k] - exact(x[k])) <= 3.8e-7 * std::abs(exact(x[k])) ? 0 : 1;
    CAPTURE(function);
    CHECK(wrong == 0);
    for (const PackProbe& probe : usable_probes()) CHECK(bool(probe.evaluate(function, x) == y));
  };
  const auto log = [](double x) { return std::log(x); };
  check(
      PackFunction::logarithm, [](double t) { return std::exp2(-40 + 50 * t); }, log);
  check(
      PackFunction::logarithm, [](double t) { return 0.5 + t; }, log);
  check(
      PackFunction::exponential, [](double t) { return 160 * t - 80; },
      [](double x) { return std::exp(x); });
  check(
      PackFunction::quarter_sine, [](double t) { return 2 * t - 1; },
      [](double x) { return std::sin(kPi * x / 2); });
  check(
      PackFunction::angle_from_versine, [](double t) { return t * t; },
      [](double m) { return 2 * std::asin(std::sqrt(m / 2)); });
}

TEST_CASE("pair noise is Box and Muller's transform of Random123's threefry, on every unit") {
  RandomSequence random(1, Stream::start_position, 0);
  for (const std::int64_t step : {std::int64_t{0}, std::int64_t{5'000'000'000}, kMaxSteps - 1}) {
    for (const unsigned bits : {10U, 32U, 33U, 40U}) {
      const std::uint64_t seed = random.bits();
      Tags first(512);
      Tags second(512);
      for (Tags* tags : {&first, &second}) {
        for (std::uint64_t& tag : *tags) tag = random.bits() >> (64 - bits);
      }
      const std::vector<float> x = usable_probes()[0].pair_noise(seed, step, first, second, true);
      int wrong = 0;
      for (std::size_t k = 0; k < x.size(); ++k) {
        const double exact = reference_pair_noise(seed, step, first[k], second[k]);
        wrong += std::abs(x[k] - exact) <= 7e-7 * std::abs(exact) ? 0 : 1;  // two functions' errors
      }
      CAPTURE(step, bits);
      CHECK(wrong == 0);
      for (const PackProbe& probe : usable_probes())
        CHECK(bool(probe.pair_noise(seed, step, second, first, bits > 32) == x));
    }
  }
}

TEST_CASE("pair noise has the moments and tails of a Gaussian") { check_noise_distribution(300); }

TEST_CASE("pair noise has them in 10^8 numbers too", "[.slow]") { check_noise_distribution(6200); }

TEST_CASE("pair noise is independent between pairs, steps and seeds") {
  constexpr int kSteps = 30;
  const auto check = [](const char* name, std::uint64_t seed, std::int64_t lag, std::size_t shift) {
    double linear = 0;
    double squares = 0;
    double count = 0;
    for (int step = 0; step < kSteps; ++step) {
      const std::vector<float> a = noise_block(1, step);
      const std::vector<float> b = noise_block(seed, step + lag);
      for (std::size_t k = 0; k + shift < a.size(); ++k, ++count) {
        const double x = a[k];
        const double y = b[k + shift];
        linear += x * y;
        squares += (x * x - 1) * (y * y - 1);
      }
    }
    // If x and y are independent, these terms are uncorrelated, with variances 1 and 4.
    check_agrees(name, {linear / count, std::sqrt(1 / count)}, {});
    check_agrees(name, {squares / count, std::sqrt(4 / count)}, {});
  };
  check("the same lower tag", 1, 0, 1);
  check("the same higher tag", 1, 0, kNoiseSide);
  check("the same difference of tags", 1, 0, kNoiseSide + 1);
  check("the next step", 1, 1, 0);
  check("the next step and tag", 1, 1, 1);
  check("2^32 steps later", 1, std::int64_t{1} << 32, 0);
  check("the next seed", 2, 0, 0);
  check("a seed with other high bits", (std::uint64_t{1} << 32U) + 1, 0, 0);
}

TEST_CASE("ranks sum, route and fail together", "[mpi]") {
  const Communicator comm;
  const std::int64_t rank = comm.rank();
  const std::int64_t size = comm.size();
  CHECK(comm.sum(rank << 40) == (size * (size - 1) / 2) << 40);
  CHECK(comm.sum_before(rank) == rank * (rank - 1) / 2);
  CHECK(comm.min(-rank) == 1 - size);

  // Each rank sends k items to rank k, so one rank gets nothing.
  using Letter = std::array<std::int64_t, 2>;
  std::vector<Letter> sent;
  std::vector<Letter> expected;
  for (std::int64_t other = 0; other < size; ++other) {
    sent.insert(sent.begin(), other, {rank, other});
    expected.insert(expected.end(), rank, {other, rank});
  }
  CHECK(comm.route(sent, [](const Letter& letter) { return static_cast<int>(letter[1]); }) ==
        expected);

  CHECK_THROWS_AS(comm.agree([&] {
    if (rank == size - 1) throw InputError("on one rank");
  }),
                  InputError);
}

}  // namespace dissipa::test

#include <Random123/threefry.h>

#include <set>

#include "dissipa/detail/core/exact_math.hpp"
#include "support/checks.hpp"

namespace dissipa::test {

TEST_CASE("threefry is Random123's") {
  RandomBits key = {0, 0};
  RandomBits counter = {0, 0};
  for (int trial = 0; trial < 100; ++trial) {
    const r123array2x32 expected =
        threefry2x32_R(20, {{counter[0], counter[1]}}, {{key[0], key[1]}});
    REQUIRE(threefry(key, counter) == RandomBits{expected.v[0], expected.v[1]});
    key = std::exchange(counter, {expected.v[0], expected.v[1]});
  }
}

TEST_CASE("streams, variants and steps up to the last have keys of their own") {
  std::set<RandomBits> keys;
  std::size_t count = 0;
  for (std::uint32_t stream = 1; stream <= 8; ++stream) {
    for (const std::uint32_t variant : {0U, 1U, 256U, 65535U}) {
      for (std::int64_t step = 1; step < kMaxSteps; step *= 2, ++count)
        keys.insert(stream_key(1, static_cast<Stream>(stream), step, variant));
    }
  }
  CHECK(keys.size() == count);
}

TEST_CASE("the numbers for set-up have the moments of their distributions") {
  constexpr int kDraws = 50'000;
  RandomSequence random(3, Stream::start_velocity, 5);
  std::array<double, 6> sums{};
  for (int k = 0; k < kDraws; ++k) {
    const double g = random.gaussian();
    const Vector e = random.unit_vector();
    const std::array<double, 6> terms = {random.uniform(), g,    g * g,
                                         g * g * g * g,    e[2], e[0] * e[0]};
    for (std::size_t t = 0; t < terms.size(); ++t) sums[t] += terms[t] / kDraws;
  }
  const std::array<double, 6> means = {0.5, 0, 1, 3, 0, 1.0 / 3};
  const std::array<double, 6> variances = {1.0 / 12, 1, 2, 96, 1.0 / 3, 4.0 / 45};
  for (std::size_t t = 0; t < sums.size(); ++t)
    check_agrees(std::to_string(t), {sums[t], std::sqrt(variances[t] / kDraws)}, {means[t], 0});
}

TEST_CASE("the elementary functions agree with libm") {
  for (int k = -300; k <= 300; ++k) {
    const double x = k * 0.0211;
    CAPTURE(x);
    CHECK(std::abs(exact_sin(x) - std::sin(x)) < 1e-13);
    CHECK(std::abs(exact_cos(x) - std::cos(x)) < 1e-13);
    CHECK(std::abs(exact_exp(10 * x) / std::exp(10 * x) - 1) < 1e-13);
    CHECK(std::abs(exact_log(std::exp(10 * x)) - 10 * x) < 1e-13);
  }
}

TEST_CASE("a coordinate counts images and keeps its resolution") {
  const Box box{{5, 6, 7}};
  for (const int image : {-100'000, -1, 0, 1, 100'000}) {
    const Coordinate x = box.to_fixed(1, 6.0 * image + 1.5);
    CHECK(image_of(x) == image);
    CHECK(box.wrapped(1, x) == 1.5);
    CHECK(box.unwrapped(1, x + 1) - box.unwrapped(1, x) > 0);
  }
  CHECK(image_of(-1) == -1);
  CHECK(box.wrapped(2, -1) < 7);
}

}  // namespace dissipa::test

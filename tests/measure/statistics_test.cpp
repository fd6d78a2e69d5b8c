#include "dissipa/detail/measure/statistics.hpp"

#include <cmath>
#include <random>

#include "dissipa/detail/measure/averages.hpp"
#include "support/catch.hpp"

namespace dissipa {
namespace {

/// x' = memory x + noise, with mean 0 and variance 1.
class Autoregression {
 public:
  Autoregression(double memory, unsigned seed) : memory_(memory), bits_(seed), x_(noise_(bits_)) {}
  double next() { return x_ = memory_ * x_ + std::sqrt(1 - memory_ * memory_) * noise_(bits_); }

 private:
  double memory_;
  std::mt19937_64 bits_;
  std::normal_distribution<double> noise_;
  double x_;
};

/// The truth must lie within one error in 68.3% of trials, and within two in 95.4%. Of 500 trials
/// those shares vary by 2.1% and 0.94%; the margins are 3.5 times that.
template <class Trial>
void check_coverage(double truth, const Trial& trial) {
  constexpr unsigned kTrials = 500;
  double within_one = 0;
  double within_two = 0;
  for (unsigned seed = 0; seed < kTrials; ++seed) {
    const Estimate estimate = trial(seed);
    within_one += std::abs(estimate.mean - truth) < estimate.error ? 1.0 / kTrials : 0;
    within_two += std::abs(estimate.mean - truth) < 2 * estimate.error ? 1.0 / kTrials : 0;
  }
  CAPTURE(within_one, within_two);
  CHECK(std::abs(within_one - 0.683) < 0.073);
  CHECK(std::abs(within_two - 0.954) < 0.033);
}

}  // namespace

TEST_CASE("errors cover the mean of a correlated series as often as they claim") {
  for (const auto& series :
       {std::pair{0.0, 100}, {0.5, 300}, {0.9, 2000}, {0.98, 10000}, {-0.5, 2000}}) {
    CAPTURE(series.first, series.second);
    check_coverage(7, [&](unsigned seed) {
      Autoregression process(series.first, seed);
      Series measured;
      for (int i = 0; i < series.second; ++i) measured.add(7 + process.next());
      return measured.estimate();
    });
  }
}

TEST_CASE("errors allow for a slow mode beneath fast noise") {
  check_coverage(0, [](unsigned seed) {
    Autoregression fast(0, seed);
    Autoregression slow(0.97, seed + 1000);
    Series series;
    for (int i = 0; i < 8000; ++i) series.add(fast.next() + 0.3 * slow.next());
    return series.estimate();
  });
}

TEST_CASE("the error of a ratio allows for the covariance of its parts") {
  check_coverage(2, [](unsigned seed) {
    Autoregression shared(0.8, seed);
    Autoregression own(0.5, seed + 1000);
    RatioOfMeans ratio;
    for (int i = 0; i < 1000; ++i) {
      const double common = shared.next();
      ratio.add(20 + 1.5 * common + own.next(), 10 + common);
    }
    return ratio.estimate();
  });
}

TEST_CASE("block moments equal those of the stored series, however large its mean") {
  Autoregression process(0.7, 1);
  std::vector<double> blocks(77);
  Series series;
  for (double& x : blocks) series.add(1e6 + (x = process.next()));
  REQUIRE(series.moments().size() == 6);
  for (const BlockMoments& level : series.moments()) {
    const auto n = static_cast<double>(blocks.size());
    double mean = 0;
    for (const double x : blocks) mean += x / n;
    double squares = 0;
    double products = 0;
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      squares += (blocks[i] - mean) * (blocks[i] - mean);
      if (i > 0) products += (blocks[i] - mean) * (blocks[i - 1] - mean);
    }
    CHECK(level.count == n);
    CHECK(std::abs(level.variance - squares / (n - 1)) < 1e-8);
    CHECK(std::abs(level.covariance - products / (n - 1)) < 1e-8);
    for (std::size_t i = 0; i < blocks.size() / 2; ++i) {
      blocks[i] = (blocks[2 * i] + blocks[2 * i + 1]) / 2;
    }
    blocks.resize(blocks.size() / 2);
  }
}

TEST_CASE("no error is claimed from too few independent samples") {
  Series series;
  CHECK(std::isnan(series.estimate().mean));
  series.add(kUnknown);
  for (int i = 0; i < 7; ++i) series.add(3);
  CHECK(series.count() == 7);
  CHECK(std::isnan(series.estimate().error));
  series.add(3);
  CHECK(series.estimate().error == 0);

  Series drift;
  for (int i = 0; i < 1000; ++i) drift.add(i);
  CHECK(std::isnan(drift.estimate().error));
}

TEST_CASE("averages come back from a checkpoint with the same bits") {
  const std::vector<std::string> names = {"configurational_temperature", "force_squared",
                                          "energy_laplacian", "fluidity"};
  Averages unbroken(names, 1);
  std::vector<double> saved = unbroken.save();
  Autoregression process(0.5, 2);
  for (int i = 0; i < 100; ++i) {
    const double force = 30 + process.next();
    const double laplacian = 10 + process.next();
    const Sample sample{{force / laplacian, force, laplacian, 4 + process.next()},
                        {{3, i % 2 == 0 ? kUnknown : process.next(), 1}}};
    unbroken.add(sample);
    Averages resumed(names, 1);
    resumed.load(saved);
    resumed.add(sample);
    saved = resumed.save();
  }
  CHECK(saved == unbroken.save());
  CHECK(unbroken.profile()[0][1].count() == 50);

  const auto estimates = unbroken.estimates();
  CHECK(estimates[0].second.mean == estimates[1].second.mean / estimates[2].second.mean);
  REQUIRE(estimates.back().first == "viscosity");
  const Estimate& fluidity = estimates[3].second;
  const Estimate& viscosity = estimates[4].second;
  CHECK(viscosity.mean == 1 / fluidity.mean);
  CHECK(std::abs(viscosity.error / viscosity.mean - fluidity.error / fluidity.mean) < 1e-15);
}

}  // namespace dissipa

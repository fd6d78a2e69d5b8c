#include "dissipa/detail/tune/step_search.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "dissipa/detail/core/random.hpp"
#include "support/catch.hpp"

namespace dissipa {
namespace {

constexpr double kTrueLimit = 7;
constexpr double kWanted = 0.01;

/// A scheme whose relative bias is known.
struct KnownScheme {
  std::function<double(double)> bias;
  double cost = 1;
  bool first_order = false;
  double blows_up_at = 0.2;
  double start_fails_at = 0.2;
};

/// It reaches the tolerance at `dt`.
std::function<double(double)> power_law(double dt, double order = 2) {
  return [=](double step) { return kWanted * std::pow(step / dt, order); };
}

/// Each run gives the true value plus Gaussian noise.
class KnownLaboratory final : public Laboratory {
 public:
  KnownLaboratory(std::vector<KnownScheme> schemes, double budget, int seed)
      : schemes_(std::move(schemes)), left_(budget), random_(seed, Stream::start_velocity, 0) {}

  bool extend(Trial& trial) override {
    constexpr double kNoise = 0.5 * kWanted * kTrueLimit;
    const KnownScheme& scheme = schemes_[trial.scheme];
    const double cost = scheme.cost * run_time() / trial.dt;
    if (cost > left_) return false;
    left_ -= cost;
    trial.blew_up = trial.dt >= scheme.blows_up_at;
    if (trial.blew_up) return true;
    double& sum = sums_[{trial.scheme, trial.dt}];
    sum += kTrueLimit * (1 + scheme.bias(trial.dt)) + kNoise * random_.gaussian();
    ++trial.runs;
    trial.values = {{sum / trial.runs, kNoise / std::sqrt(trial.runs)}};
    return true;
  }
  bool survives_start(const Trial& trial) override {
    return trial.dt < schemes_[trial.scheme].start_fails_at;
  }
  double run_time() const override { return 50; }
  std::vector<double> step_costs() const override {
    std::vector<double> costs(schemes_.size());
    std::transform(schemes_.begin(), schemes_.end(), costs.begin(),
                   [](const KnownScheme& scheme) { return scheme.cost; });
    return costs;
  }
  double remaining() const override { return left_; }

 private:
  std::vector<KnownScheme> schemes_;
  double left_;
  RandomSequence random_;
  std::map<std::pair<std::size_t, double>, double> sums_;
};

struct SearchResult {
  std::optional<Trial> choice;
  bool decided = false;
  double spent = 0;
  Limit limit;
  std::vector<Trial> trials;
};

SearchResult search_known(const std::vector<KnownScheme>& schemes, bool limit_is_known, int seed,
                          double budget = 2e6, double first_step = 0.05) {
  Evidence evidence;
  evidence.tolerance = kWanted;
  evidence.criteria = {{"x", limit_is_known ? std::optional(kTrueLimit) : std::nullopt, 0}};
  for (const KnownScheme& scheme : schemes) evidence.first_order.push_back(scheme.first_order);
  const Ladder ladder(1e-4, 0.5);
  KnownLaboratory laboratory(schemes, budget, seed);
  search_steps(evidence, ladder, std::vector<double>(schemes.size(), first_step), laboratory);

  const Assessment assessment(evidence);
  const Standing standing(assessment, ladder, laboratory.step_costs());
  SearchResult result{std::nullopt, standing.is_decided(), budget - laboratory.remaining(),
                      assessment.limit(0), evidence.trials};
  if (standing.leader) result.choice = evidence.trials[*standing.leader];
  return result;
}

TEST_CASE("the ladder's steps are round, close together, and serve as each other's guards") {
  const Ladder ladder(1e-3, 20);
  CHECK(ladder.nearest(0.0349) == 0.036);
  CHECK(ladder.nearest(1e-9) == 0.001);
  CHECK(ladder.nearest(1e9) == 20);
  const std::vector<double>& steps = ladder.steps();
  for (std::size_t i = 24; i < steps.size(); ++i) {
    CHECK(steps[i] / steps[i - 1] == Approx(1.1).margin(0.04));
    for (const Guard& guard : kGuards) {
      CHECK(guard.covers(ladder.nearest(guard.usual * steps[i]), steps[i]));
    }
  }
}

TEST_CASE("the search weighs the step against its cost, and stops once it has decided") {
  // At the tolerance their speeds are 0.03, 0.05 and 0.02.
  const std::vector<KnownScheme> schemes = {
      {power_law(0.03), 1}, {power_law(0.075), 1.5}, {power_law(0.1), 5}};
  const SearchResult result = search_known(schemes, true, GENERATE(range(1, 11)));
  REQUIRE(result.decided);
  CHECK(result.choice.value().scheme == 1);
  CHECK(result.choice.value().dt <= 0.075);
  CHECK(result.choice.value().dt >= 0.055);
  CHECK(result.spent < 1e6);
}

TEST_CASE("a scheme that cannot win is dropped") {
  // Their speeds at the tolerance are 0.06 and 0.01.
  const SearchResult result =
      search_known({{power_law(0.06), 1}, {power_law(0.03), 3}}, true, GENERATE(range(1, 11)));
  REQUIRE(result.decided);
  int runs = 0;
  for (const Trial& trial : result.trials) runs += trial.scheme == 1 ? trial.runs : 0;
  // Its first step is beyond by 3.5 errors of one run, and so by 7 errors of four runs.
  CHECK(runs <= 4);
}

TEST_CASE("one lucky trial does not pass against the steps around it") {
  Evidence evidence{kWanted, {{"x", 1.0, 0}}, {false}, {}};
  const auto add = [&evidence](double dt, double bias, double error) {
    evidence.trials.push_back({0, dt, 1, {{1 + bias * kWanted, error * kWanted}}});
  };
  add(0.055, 0.45, 0.2);
  CHECK(Assessment(evidence).finding(0) == Finding::within);
  add(0.025, 0.25, 0.03);
  add(0.05, 1.0, 0.03);
  add(0.06, 1.44, 0.03);
  CHECK(Assessment(evidence).finding(0) == Finding::beyond);
}

TEST_CASE("a bias that returns to zero does not pass") {
  // It peaks at 1.5 tolerances, first meets the tolerance at 0.046, and vanishes at 0.1.
  const auto hump = [](double dt) {
    const double x = dt / 0.1;
    return -6 * kWanted * (x * x - x * x * x * x);
  };
  const bool limit_is_known = GENERATE(true, false);
  const SearchResult result =
      search_known({{hump}}, limit_is_known, GENERATE(range(1, 6)), 2e6, 0.1);
  REQUIRE(result.choice);
  CHECK(result.choice.value().dt <= 0.046);
}

TEST_CASE("the choice stays clear of a step that blows up, in equilibrium or from the start") {
  KnownScheme scheme{power_law(1)};
  (GENERATE(true, false) ? scheme.blows_up_at : scheme.start_fails_at) = 0.02;
  const SearchResult result = search_known({scheme}, true, GENERATE(range(1, 4)));
  REQUIRE(result.decided);
  CHECK(result.choice.value().dt < 0.02);
  CHECK(result.choice.value().dt >= 0.012);
  CHECK(result.choice.value().survived_start);
}

TEST_CASE("a scheme that always blows up leaves no choice") {
  CHECK_FALSE(search_known({{power_law(1), 1, false, 0}}, false, 1, 1e9).choice);
}

TEST_CASE("a short budget gives no verdict, and is kept") {
  const double budget = GENERATE(10.0, 1500.0, 4000.0);
  const SearchResult result = search_known({{power_law(0.04)}, {power_law(0.05)}}, true, 1, budget);
  CHECK_FALSE(result.choice);
  CHECK_FALSE(result.decided);
  CHECK(result.spent <= budget);
}

/// Of the fastest step on the ladder that truly is within the tolerance.
double best_speed(const std::vector<KnownScheme>& schemes) {
  const Ladder ladder(1e-4, 0.5);
  double best = 0;
  for (const KnownScheme& scheme : schemes) {
    for (const double dt : ladder.steps()) {
      if (std::abs(scheme.bias(dt)) <= kWanted) best = std::max(best, dt / scheme.cost);
    }
  }
  return best;
}

TEST_CASE("with an unknown limit, most searches decide, and the choice and the verdict hold") {
  struct Batch {
    int first_seed;
    int searches;
    int most_wrong;
    int most_uncovered;
    int least_decided;
  };
  // Binomial tails of 1% or less: at a rate of 2% for a wrong answer, of 4.6% beyond two errors,
  // and of 67% for a decision. Of the first batch, more than half must decide.
  const Batch batch = GENERATE(Batch{1, 40, 3, 6, 21}, Batch{41, 160, 8, 14, 93});
  constexpr double kBudget = 2e6;
  int wrong = 0;
  int uncovered = 0;
  int decided = 0;
  double mean_share = 0;
  for (int seed = batch.first_seed; seed < batch.first_seed + batch.searches; ++seed) {
    RandomSequence random(seed, Stream::start_position, 0);
    const auto reach = [&random] { return 0.02 + 0.06 * random.uniform(); };
    const auto quadratic = power_law(reach());
    const auto steep = power_law(0.1, 6);
    const std::vector<KnownScheme> schemes = {
        {[=](double dt) { return quadratic(dt) + steep(dt); }, 1.4},
        {power_law(reach(), 1), 1, true},
        {power_law(reach()), 1.2}};
    const SearchResult result = search_known(schemes, false, seed, kBudget);
    REQUIRE(result.choice);
    const Trial& choice = result.choice.value();
    const double share = choice.dt / schemes[choice.scheme].cost / best_speed(schemes);
    CHECK((result.decided || result.spent > 0.8 * kBudget));
    wrong += std::abs(schemes[choice.scheme].bias(choice.dt)) > kWanted ||
             (result.decided && share * kCloseEnough < 1 - 1e-9);
    uncovered += std::abs(result.limit.value - kTrueLimit) > 2 * result.limit.error;
    decided += result.decided;
    mean_share += share / batch.searches;
  }
  CAPTURE(wrong, uncovered, decided, mean_share);
  CHECK(wrong <= batch.most_wrong);
  CHECK(uncovered <= batch.most_uncovered);
  CHECK(decided >= batch.least_decided);
  CHECK(mean_share * kCloseEnough > 1);
}

}  // namespace
}  // namespace dissipa

#include "dissipa/detail/tune/step_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace dissipa {
namespace {

constexpr std::array kRoundSteps = {100, 110, 120, 135, 150, 160, 180, 200, 220, 250, 270, 300,
                                    330, 360, 400, 450, 500, 550, 600, 650, 700, 750, 800, 900};

/// Each scheme needs one trial that did not blow up, and every trial needs its errors.
std::optional<Move> opening_move(const Evidence& evidence, const Ladder& ladder,
                                 const std::vector<double>& first_steps) {
  for (std::size_t scheme = 0; scheme < evidence.scheme_count(); ++scheme) {
    const std::vector<std::size_t> own = evidence.trials_of(scheme);
    if (own.empty()) return Move{scheme, ladder.nearest(first_steps[scheme]), 1};
    const Trial& shortest = evidence.trials[own.front()];
    if (shortest.blew_up && shortest.dt > ladder.steps().front()) {
      return Move{scheme, ladder.nearest(shortest.dt / 2), 1};
    }
  }
  for (const Trial& trial : evidence.trials) {
    const auto unknown = [](const Estimate& value) { return !std::isfinite(value.error); };
    if (trial.has_values() && std::any_of(trial.values.begin(), trial.values.end(), unknown)) {
      return Move{trial.scheme, trial.dt, 1};
    }
  }
  return std::nullopt;
}

/// A step that suits the equilibrium may still be too long for a random start.
std::optional<Move> start_check(const Assessment& assessment) {
  const Evidence& evidence = assessment.evidence();
  for (std::size_t scheme = 0; scheme < evidence.scheme_count(); ++scheme) {
    const std::optional<std::size_t> proven = assessment.proven(scheme);
    if (proven && !evidence.trials[*proven].survived_start) {
      return Move{scheme, evidence.trials[*proven].dt, 0};
    }
  }
  return std::nullopt;
}

/// False once the budget has ended.
bool make_move(const Move& move, Evidence& evidence, Laboratory& laboratory) {
  const std::optional<std::size_t> known = evidence.find(move.scheme, move.dt);
  Trial trial = known ? evidence.trials[*known] : Trial{move.scheme, move.dt, 0, {}};
  if (move.runs == 0) {
    trial.survived_start = laboratory.survives_start(trial);
    trial.blew_up = !trial.survived_start;
  }
  bool in_budget = true;
  for (int run = 0; run < move.runs && in_budget && !trial.blew_up; ++run) {
    in_budget = laboratory.extend(trial);
  }
  if (known) {
    evidence.trials[*known] = trial;
  } else if (trial.runs > 0 || trial.blew_up) {
    evidence.trials.push_back(trial);
  }
  return in_budget;
}

}  // namespace

Ladder::Ladder(double shortest, double longest) {
  for (int power = static_cast<int>(std::floor(std::log10(shortest))) - 2;; ++power) {
    const double ten = std::pow(10.0, std::abs(power));
    for (const int digits : kRoundSteps) {
      // Dividing two exact numbers gives the double that the decimal text would.
      const double dt = power < 0 ? digits / ten : digits * ten;
      if (dt > longest && !steps_.empty()) return;
      if (dt >= shortest) steps_.push_back(dt);
    }
  }
}

double Ladder::nearest(double dt) const {
  const auto above = std::lower_bound(steps_.begin(), steps_.end(), dt);
  if (above == steps_.begin()) return *above;
  const double below = *(above - 1);
  return above == steps_.end() || dt * dt < below * *above ? below : *above;
}

Standing::Standing(const Assessment& assessment, const Ladder& ladder,
                   const std::vector<double>& costs)
    : challenges(costs.size()) {
  for (std::size_t scheme = 0; scheme < costs.size(); ++scheme) {
    const std::optional<std::size_t> proven = assessment.proven(scheme);
    if (proven && assessment.evidence().trials[*proven].dt / costs[scheme] > speed) {
      leader = proven;
      speed = assessment.evidence().trials[*proven].dt / costs[scheme];
    }
  }
  const std::vector<double>& steps = ladder.steps();
  for (std::size_t scheme = 0; scheme < costs.size(); ++scheme) {
    const double level = std::isfinite(costs[scheme]) ? kCloseEnough * speed * costs[scheme] : 0;
    const auto faster = std::upper_bound(steps.begin(), steps.end(), level * (1 + 1e-9));
    if (faster != steps.end() && *faster < assessment.ceiling(scheme)) challenges[scheme] = *faster;
  }
}

bool Standing::is_decided() const {
  return leader && std::none_of(challenges.begin(), challenges.end(),
                                [](const std::optional<double>& dt) { return dt.has_value(); });
}

void search_steps(Evidence& evidence, const Ladder& ladder, const std::vector<double>& first_steps,
                  Laboratory& laboratory) {
  bool in_budget = true;
  while (true) {
    const Assessment assessment(evidence);
    std::optional<Move> move = start_check(assessment);
    if (!move && in_budget) move = opening_move(evidence, ladder, first_steps);
    if (!move && in_budget) move = choose_move(assessment, ladder, laboratory);
    move = laboratory.agree(move);
    if (!move) return;
    in_budget = make_move(*move, evidence, laboratory) && in_budget;
  }
}

}  // namespace dissipa

#include <algorithm>
#include <cmath>

#include "dissipa/detail/tune/step_search.hpp"

// Where to spend the budget. The forecasts made here only choose the next run: a poor one wastes
// time, and cannot make a step count as proven.

namespace dissipa {
namespace {

constexpr double kLeastGain = 1.08;       // in speed, for a step to be worth proving
constexpr double kWorthOfRefuting = 0.1;  // beside the logarithm of a gain in speed
constexpr double kLeastChance = 1e-3;
constexpr double kLimitLag = 1.3;  // the limit is dearer than a trial, so its error may be larger
constexpr double kFurthestStep =
    2.2;                            // a new trial for the limit is at most this many times shorter
constexpr double kNearStep = 1.35;  // and at least this far from the scheme's other trials

/// Of one criterion's bias at some step.
struct Forecast {
  double mean = 0;
  double error = 0;
  double run_error = 0;  ///< of a single run
  double limit_error = 0;
  double measured = 0;  ///< by the runs made at this step so far
};

double chance_inside(double mean, double spread, double room) {
  if (room <= 0) return 0;
  const double width = std::sqrt(2.0) * std::max(spread, 1e-9 * room);
  return (std::erfc((std::abs(mean) - room) / width) - std::erfc((std::abs(mean) + room) / width)) /
         2;
}

class Planner {
 public:
  Planner(const Assessment& assessment, const Ladder& ladder, const Laboratory& laboratory)
      : assessment_(assessment),
        evidence_(assessment.evidence()),
        ladder_(ladder),
        costs_(laboratory.step_costs()),
        run_time_(laboratory.run_time()),
        remaining_(laboratory.remaining()) {}

  std::optional<Move> choose() const {
    for (std::size_t c = 0; c < evidence_.criteria.size(); ++c) {
      if (!std::isfinite(assessment_.limit(c).error)) return first_extrapolation();
    }
    const Standing standing(assessment_, ladder_, costs_);
    if (standing.is_decided()) return std::nullopt;

    std::optional<Move> aim;
    double best = 0;
    const auto consider = [&](std::size_t scheme, double dt, double worth) {
      if (worth <= best) return;
      best = worth;
      aim = Move{scheme, dt, 1};
    };
    for (std::size_t scheme = 0; scheme < costs_.size(); ++scheme) {
      if (!is_contender(scheme, standing)) continue;
      const std::vector<std::size_t> own = evidence_.trials_of(scheme);
      const double shortest = std::max({evidence_.trials[own.front()].dt / 8,
                                        kLeastGain * standing.speed * costs_[scheme],
                                        ladder_.steps().front() / kGuards[1].usual});
      const double too_long =
          std::min(assessment_.ceiling(scheme), 2 * evidence_.trials[own.back()].dt);
      for (const double dt : ladder_.steps()) {
        if (dt < shortest || dt >= too_long) continue;
        const double gain = standing.leader ? std::log(dt / costs_[scheme] / standing.speed) : 1;
        consider(scheme, dt, gain * chance_per_cost(scheme, dt, Finding::within));
      }
      if (const std::optional<double> dt = standing.challenges[scheme]; dt && standing.leader) {
        // Whichever way it turns out, this trial moves the search on.
        consider(scheme, *dt,
                 kWorthOfRefuting * std::max(chance_per_cost(scheme, *dt, Finding::beyond),
                                             chance_per_cost(scheme, *dt, Finding::within)));
      }
    }
    return aim ? std::optional(move_towards(aim->scheme, aim->dt)) : std::nullopt;
  }

 private:
  /// A scheme that cannot beat the leader is dropped, unless later runs change that.
  bool is_contender(std::size_t scheme, const Standing& standing) const {
    for (std::size_t c = 0; c < evidence_.criteria.size(); ++c) {
      if (!assessment_.limit(c).curves[scheme]) return false;
    }
    return evidence_.trials[evidence_.trials_of(scheme).front()].has_values() &&
           (standing.challenges[scheme] ||
            (standing.leader && evidence_.trials[*standing.leader].scheme == scheme));
  }

  double run_cost(std::size_t scheme, double dt) const { return costs_[scheme] * run_time_ / dt; }

  int runs_at(std::size_t scheme, double dt) const {
    const std::optional<std::size_t> trial = evidence_.find(scheme, dt);
    return trial ? evidence_.trials[*trial].runs : 0;
  }

  bool is_within(std::size_t scheme, double dt) const {
    const std::optional<std::size_t> trial = evidence_.find(scheme, dt);
    return trial && assessment_.finding(*trial) == Finding::within;
  }

  /// Growing in proportion keeps the looks at a trial few, and with them the lucky ones.
  Move more_of(std::size_t scheme, double dt) const {
    return {scheme, dt, std::max(1, runs_at(scheme, dt) / 2)};
  }

  /// The trial with values whose step is nearest.
  std::size_t nearest_trial(std::size_t scheme, double dt) const {
    std::size_t found = 0;
    double least = kUnbounded;
    for (std::size_t t = 0; t < evidence_.trials.size(); ++t) {
      const Trial& trial = evidence_.trials[t];
      const double ratio = std::max(dt / trial.dt, trial.dt / dt);
      if (trial.scheme != scheme || !trial.has_values() || ratio >= least) continue;
      found = t;
      least = ratio;
    }
    return found;
  }

  std::vector<Forecast> forecasts(std::size_t scheme, double dt) const {
    const std::size_t nearest = nearest_trial(scheme, dt);
    std::vector<Forecast> all;
    for (std::size_t c = 0; c < evidence_.criteria.size(); ++c) {
      const Limit& limit = assessment_.limit(c);
      const double scale = evidence_.criteria[c].scale(limit.value);
      const std::optional<BiasCurve>& curve = limit.curves[scheme];
      const Estimate expected = curve ? curve->bias_at(dt) : Estimate{};
      const Bias& bias = assessment_.bias(nearest, c);
      all.push_back({expected.mean / scale, expected.error / scale,
                     bias.own_error * std::sqrt(evidence_.trials[nearest].runs), bias.limit_error,
                     bias.mean});
    }
    return all;
  }

  /// That a trial with `runs` runs comes to this finding after `more`.
  double chance_of(Finding wanted, const std::vector<Forecast>& all, double runs,
                   double more) const {
    const double share = more / (runs + more);
    double inside = 1;
    for (const Forecast& f : all) {
      const double own = f.run_error / std::sqrt(runs + more);
      const double limit = std::min(f.limit_error, kLimitLag * own);
      const double error = std::sqrt(own * own + limit * limit);
      const double bound =
          error *
          (wanted == Finding::within ? kConfidence : curve_confidence(error, evidence_.tolerance));
      const double variance =
          share * share * (f.error * f.error + f.run_error * f.run_error / more) +
          (f.limit_error * f.limit_error - limit * limit);
      inside *= chance_inside(f.measured + share * (f.mean - f.measured), std::sqrt(variance),
                              evidence_.tolerance + (wanted == Finding::within ? -bound : bound));
    }
    return wanted == Finding::within ? inside : 1 - inside;
  }

  /// The step that is to serve as this guard: one that has runs already, if there is one.
  double guard_step(std::size_t scheme, double dt, const Guard& guard) const {
    double step = ladder_.nearest(guard.usual * dt);
    int runs = 0;
    for (const Trial& trial : evidence_.trials) {
      if (trial.scheme == scheme && guard.covers(trial.dt, dt) && trial.runs > runs) {
        step = trial.dt;
        runs = trial.runs;
      }
    }
    return step;
  }

  double cost_of_guards(std::size_t scheme, double dt) const {
    double cost = 0;
    for (const Guard& guard : kGuards) {
      if (assessment_.is_guarded(scheme, dt, guard)) continue;
      const double step = guard_step(scheme, dt, guard);
      double needed = 0;
      for (const Forecast& f : forecasts(scheme, step)) {
        const double room =
            std::max(evidence_.tolerance - std::abs(f.mean), evidence_.tolerance / 8);
        needed = std::max(needed, std::pow(kConfidence * f.run_error / room, 2));
      }
      const double runs = runs_at(scheme, step);
      cost += std::max({1.0, runs / 2, needed - runs}) * run_cost(scheme, step);
    }
    return cost;
  }

  /// At the best number of further runs that the budget allows.
  double chance_per_cost(std::size_t scheme, double dt, Finding wanted) const {
    const double guards = wanted == Finding::within ? cost_of_guards(scheme, dt) : 0;
    if (is_within(scheme, dt)) {
      return guards > 0 && guards <= remaining_ ? 1 / guards : 0;
    }
    const std::vector<Forecast> all = forecasts(scheme, dt);
    const double runs = runs_at(scheme, dt);
    double best = 0;
    for (int more = more_of(scheme, dt).runs; more < 1 << 29; more *= 2) {
      const double cost = guards + more * run_cost(scheme, dt);
      if (cost > remaining_ || best * cost >= 1) break;
      const double chance = chance_of(wanted, all, runs, more);
      if (chance > kLeastChance) best = std::max(best, chance / cost);
    }
    return best;
  }

  /// The step itself, then its guards; but the limit, where that is what leaves them open.
  Move move_towards(std::size_t scheme, double aim) const {
    double dt = aim;
    for (const Guard& guard : kGuards) {
      if (is_within(scheme, dt) && !assessment_.is_guarded(scheme, aim, guard)) {
        dt = guard_step(scheme, aim, guard);
      }
    }
    if (const std::optional<std::size_t> trial = evidence_.find(scheme, dt)) {
      for (std::size_t c = 0; c < evidence_.criteria.size(); ++c) {
        const Bias& bias = assessment_.bias(*trial, c);
        if (assessment_.finding(*trial, c) == Finding::open &&
            bias.limit_error > kLimitLag * bias.own_error) {
          return sharpen_limit(c).value_or(more_of(scheme, dt));
        }
      }
    }
    return more_of(scheme, dt);
  }

  std::optional<Move> first_extrapolation() const {
    for (std::size_t scheme = 0; scheme < costs_.size(); ++scheme) {
      const Trial& shortest = evidence_.trials[evidence_.trials_of(scheme).front()];
      if (shortest.dt > ladder_.steps().front()) {
        return Move{scheme, ladder_.nearest(shortest.dt / 2), 1};
      }
    }
    return std::nullopt;
  }

  /// The runs that tell the most about the limit for their cost, of any scheme: all share it.
  std::optional<Move> sharpen_limit(std::size_t criterion) const {
    std::optional<Move> choice;
    double best = 0;
    for (std::size_t scheme = 0; scheme < costs_.size(); ++scheme) {
      const std::optional<BiasCurve>& curve = assessment_.limit(criterion).curves[scheme];
      if (!curve) continue;
      for (const double dt : ladder_.steps()) {
        if (kFurthestStep * dt < curve->points().front().dt) continue;
        if (dt > curve->points().back().dt) break;
        const Trial& near = evidence_.trials[nearest_trial(scheme, dt)];
        if (near.dt != dt && std::max(near.dt / dt, dt / near.dt) < kNearStep) continue;
        const Move move = more_of(scheme, dt);
        const double cost = move.runs * run_cost(scheme, dt);
        const double error = near.values[criterion].error * std::sqrt(1.0 * near.runs / move.runs);
        const double worth = curve->information_from(dt, error) / cost;
        if (worth <= best || cost > remaining_) continue;
        best = worth;
        choice = move;
      }
    }
    return choice;
  }

  const Assessment& assessment_;
  const Evidence& evidence_;
  const Ladder& ladder_;
  std::vector<double> costs_;
  double run_time_;
  double remaining_;
};

}  // namespace

std::optional<Move> choose_move(const Assessment& assessment, const Ladder& ladder,
                                const Laboratory& laboratory) {
  return Planner(assessment, ladder, laboratory).choose();
}

}  // namespace dissipa

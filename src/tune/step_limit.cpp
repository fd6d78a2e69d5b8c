#include <algorithm>
#include <cmath>
#include <numeric>

#include "dissipa/detail/tune/step_bias.hpp"

// The limit is a generalised least-squares fit to the curves of all schemes.

namespace dissipa {
namespace {

constexpr double kLeastSpan = 1.3;  // of the longest step of a curve over its shortest

bool spans_enough(const std::vector<BiasCurve::Point>& points) {
  return !points.empty() && points.back().dt >= kLeastSpan * points.front().dt;
}

/// The steps up to the first that is clearly outside the tolerance. Longer ones would tell little
/// of the limit, and may bend as no polynomial does.
std::vector<BiasCurve::Point> fitted_points(const Evidence& evidence, std::size_t scheme,
                                            std::size_t criterion, double limit) {
  const double room = evidence.tolerance * evidence.criteria[criterion].scale(limit);
  std::vector<BiasCurve::Point> points;
  for (const std::size_t t : evidence.trials_of(scheme)) {
    const Trial& trial = evidence.trials[t];
    if (!trial.has_values()) continue;
    const Estimate& value = trial.values[criterion];
    if (!std::isfinite(value.mean + value.error)) continue;
    // A constant, such as the energy of an ideal gas, must not make the covariance singular.
    const double error = std::max(value.error, 1e-9 * std::abs(value.mean) + 1e-30);
    points.push_back({t, trial.dt, value.mean, error});
    if (std::abs(value.mean - limit) > room + kConfidence * error && spans_enough(points)) break;
  }
  return points;
}

void fit_curves(Limit& limit, const Evidence& evidence, std::size_t criterion) {
  limit.curves.assign(evidence.scheme_count(), std::nullopt);
  for (std::size_t scheme = 0; scheme < evidence.scheme_count(); ++scheme) {
    auto points = fitted_points(evidence, scheme, criterion, limit.value);
    if (points.empty()) continue;
    limit.curves[scheme].emplace(std::move(points), evidence.first_order[scheme], limit.value);
  }
}

/// The value at the shortest step of any scheme.
double first_guess(const Evidence& evidence, std::size_t criterion) {
  double guess = kUnknown;
  double shortest = kUnbounded;
  for (const Trial& trial : evidence.trials) {
    if (!trial.has_values() || trial.dt >= shortest) continue;
    if (!std::isfinite(trial.values[criterion].mean)) continue;
    shortest = trial.dt;
    guess = trial.values[criterion].mean;
  }
  return guess;
}

/// Chi-squared for each degree of freedom.
double misfit_of(const Limit& limit) {
  double sum = 0;
  double degrees = -1;
  for (const std::optional<BiasCurve>& curve : limit.curves) {
    if (!curve || !spans_enough(curve->points())) continue;
    sum += curve->chi_squared();
    degrees += static_cast<double>(curve->points().size());
  }
  return sum / degrees;
}

}  // namespace

Limit find_limit(const Evidence& evidence, std::size_t criterion) {
  const std::optional<double> exact = evidence.criteria[criterion].exact;
  Limit limit;
  limit.weights.assign(evidence.trials.size(), 0);
  limit.value = exact ? *exact : first_guess(evidence, criterion);
  fit_curves(limit, evidence, criterion);
  if (exact) {
    limit.error = 0;
    return limit;
  }

  // The sizes of the biases depend on the limit, so the fit is repeated.
  double information = 0;
  for (int round = 0; round < 3; ++round) {
    std::fill(limit.weights.begin(), limit.weights.end(), 0);
    double sum = 0;
    for (const std::optional<BiasCurve>& curve : limit.curves) {
      if (!curve || !spans_enough(curve->points())) continue;
      for (std::size_t i = 0; i < curve->points().size(); ++i) {
        limit.weights[curve->points()[i].trial] = curve->weights()[i];
        sum += curve->weights()[i] * curve->points()[i].mean;
      }
    }
    information = std::accumulate(limit.weights.begin(), limit.weights.end(), 0.0);
    if (!(information > 0)) {
      limit.value = kUnknown;
      limit.curves.assign(evidence.scheme_count(), std::nullopt);
      return limit;
    }
    limit.value = sum / information;
    fit_curves(limit, evidence, criterion);
  }
  for (double& weight : limit.weights) weight /= information;
  limit.error = std::sqrt(std::max(1.0, misfit_of(limit)) / information);
  return limit;
}

}  // namespace dissipa

#include <algorithm>
#include <cmath>

#include "dissipa/detail/tune/step_bias.hpp"

// The limit is a generalised least-squares fit of
//   value = limit + a x + b x^2 + c x^4,   x = dt / the longest step fitted,
// with a, b and c of each scheme's own. They are Gaussian unknowns of about the size of that
// scheme's bias, so the error of the limit includes what the extrapolation cannot know.

namespace dissipa {
namespace {

constexpr std::size_t kFittedSteps = 4;  // the shortest of each scheme
constexpr double kLeastSpan = 1.3;       // of their longest over their shortest
constexpr double kRoughness = 0.03;      // the share of a bias that no polynomial describes

using Column = std::vector<double>;

/// Gaussian elimination, which needs no pivoting for a covariance matrix.
Column solve_covariance(std::vector<Column> matrix, Column right) {
  const std::size_t n = right.size();
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = 0; i < n; ++i) {
      if (i == k) continue;
      const double factor = matrix[i][k] / matrix[k][k];
      for (std::size_t j = k; j < n; ++j) matrix[i][j] -= factor * matrix[k][j];
      right[i] -= factor * right[k];
    }
  }
  for (std::size_t i = 0; i < n; ++i) right[i] /= matrix[i][i];
  return right;
}

/// One scheme's part in the fit.
struct BiasCurve {
  bool first_order = false;
  std::vector<std::size_t> trials;
  Column steps;
  Column means;
  Column errors;

  std::vector<Column> covariance(double limit) const {
    double size = 0;
    for (std::size_t i = 0; i < means.size(); ++i) {
      size = std::max(size, std::abs(means[i] - limit) + errors[i]);
    }
    const double linear = first_order ? 3 : 0.3;
    std::vector<Column> matrix(means.size(), Column(means.size()));
    for (std::size_t i = 0; i < means.size(); ++i) {
      for (std::size_t j = 0; j < means.size(); ++j) {
        const double xx = steps[i] * steps[j] / (steps.back() * steps.back());
        matrix[i][j] = size * size * xx * (linear * linear + 9 * xx + 4 * xx * xx * xx);
      }
      matrix[i][i] += errors[i] * errors[i] + std::pow(kRoughness * (means[i] - limit), 2);
    }
    return matrix;
  }
};

std::vector<BiasCurve> bias_curves(const Evidence& evidence, std::size_t criterion) {
  std::vector<BiasCurve> curves;
  for (std::size_t scheme = 0; scheme < evidence.scheme_count(); ++scheme) {
    BiasCurve curve;
    curve.first_order = evidence.first_order[scheme];
    for (const std::size_t t : evidence.trials_of(scheme)) {
      const Trial& trial = evidence.trials[t];
      if (!trial.has_values() || curve.trials.size() == kFittedSteps) continue;
      const Estimate& value = trial.values[criterion];
      if (!std::isfinite(value.mean + value.error)) continue;
      curve.trials.push_back(t);
      curve.steps.push_back(trial.dt);
      curve.means.push_back(value.mean);
      // A constant, such as the energy of an ideal gas, must not make the matrix singular.
      curve.errors.push_back(std::max(value.error, 1e-9 * std::abs(value.mean) + 1e-30));
    }
    if (!curve.steps.empty() && curve.steps.back() >= kLeastSpan * curve.steps.front()) {
      curves.push_back(curve);
    }
  }
  return curves;
}

/// Chi-squared for each degree of freedom.
double misfit_of(const std::vector<BiasCurve>& curves, double limit) {
  double sum = 0;
  double degrees = -1;
  for (const BiasCurve& curve : curves) {
    Column residuals = curve.means;
    for (double& residual : residuals) residual -= limit;
    const Column scaled = solve_covariance(curve.covariance(limit), residuals);
    for (std::size_t i = 0; i < scaled.size(); ++i) sum += scaled[i] * residuals[i];
    degrees += static_cast<double>(scaled.size());
  }
  return sum / degrees;
}

}  // namespace

Limit find_limit(const Evidence& evidence, std::size_t criterion) {
  Limit limit;
  limit.weights.assign(evidence.trials.size(), 0);
  if (const std::optional<double> exact = evidence.criteria[criterion].exact) {
    limit.value = *exact;
    limit.error = 0;
    return limit;
  }
  const std::vector<BiasCurve> curves = bias_curves(evidence, criterion);
  if (curves.empty()) return limit;

  // The sizes of the biases depend on the limit, so the fit is repeated.
  limit.value = curves.front().means.front();
  double information = 0;
  for (int round = 0; round < 3; ++round) {
    information = 0;
    double sum = 0;
    for (const BiasCurve& curve : curves) {
      const Column weights =
          solve_covariance(curve.covariance(limit.value), Column(curve.means.size(), 1));
      for (std::size_t i = 0; i < weights.size(); ++i) {
        limit.weights[curve.trials[i]] = weights[i];
        information += weights[i];
        sum += weights[i] * curve.means[i];
      }
    }
    limit.value = sum / information;
  }
  for (double& weight : limit.weights) weight /= information;
  limit.error = std::sqrt(std::max(1.0, misfit_of(curves, limit.value)) / information);
  return limit;
}

}  // namespace dissipa

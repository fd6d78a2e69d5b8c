#include "dissipa/detail/tune/step_curve.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dissipa {
namespace {

constexpr double kRoughness = 0.03;  // the share of a bias that no polynomial describes

double dot_product(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Gauss-Jordan elimination, which needs no pivoting for a covariance matrix.
void invert_covariance(std::vector<std::vector<double>>& matrix) {
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    const double pivot = matrix[k][k];
    matrix[k][k] = 1;
    for (double& element : matrix[k]) element /= pivot;
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      if (i == k) continue;
      const double factor = matrix[i][k];
      matrix[i][k] = 0;
      for (std::size_t j = 0; j < matrix.size(); ++j) matrix[i][j] -= factor * matrix[k][j];
    }
  }
}

}  // namespace

BiasCurve::BiasCurve(std::vector<Point> points, bool first_order, double limit)
    : points_(std::move(points)), first_order_(first_order) {
  // The size is that of the leading power fitted alone, or of a bias that has turned back.
  double information = 0;
  double sum = 0;
  for (const Point& point : points_) {
    biases_.push_back(point.mean - limit);
    const double power = std::pow(point.dt / points_.back().dt, first_order_ ? 1 : 2);
    information += power * power / (point.error * point.error);
    sum += power * biases_.back() / (point.error * point.error);
    size_ = std::max(size_, std::abs(biases_.back()) - point.error);
  }
  size_ = std::max(size_, std::abs(sum) / information + 1 / std::sqrt(information));

  for (std::size_t i = 0; i < points_.size(); ++i) {
    inverse_.push_back(covariance_with(points_[i].dt));
    inverse_[i][i] += std::pow(points_[i].error, 2) + std::pow(roughness_at(points_[i].dt), 2);
  }
  invert_covariance(inverse_);
  weights_ = solved(Column(points_.size(), 1));
}

double BiasCurve::prior_covariance(double dt, double other) const {
  const double linear = first_order_ ? 1.5 : 0.15;
  const double xx = dt * other / (points_.back().dt * points_.back().dt);
  const double x4 = xx * xx;
  return size_ * size_ * (linear * linear * xx + x4 * (2.25 + x4 * (1 + 0.25 * x4)));
}

double BiasCurve::roughness_at(double dt) const {
  return kRoughness * size_ * std::pow(dt / points_.back().dt, first_order_ ? 1 : 2);
}

BiasCurve::Column BiasCurve::covariance_with(double dt) const {
  Column column(points_.size());
  std::transform(points_.begin(), points_.end(), column.begin(),
                 [&](const Point& point) { return prior_covariance(dt, point.dt); });
  return column;
}

BiasCurve::Column BiasCurve::solved(const Column& right) const {
  Column column(right.size());
  std::transform(inverse_.begin(), inverse_.end(), column.begin(),
                 [&right](const Column& row) { return dot_product(row, right); });
  return column;
}

double BiasCurve::chi_squared() const { return dot_product(biases_, solved(biases_)); }

Estimate BiasCurve::bias_at(double dt) const {
  const Column covariance = covariance_with(dt);
  const Column shares = solved(covariance);
  const double variance = prior_covariance(dt, dt) - dot_product(shares, covariance);
  return {dot_product(shares, biases_),
          std::sqrt(std::max(0.0, variance) + std::pow(roughness_at(dt), 2))};
}

std::optional<Estimate> BiasCurve::pooled_bias(std::size_t trial, double limit_error) const {
  for (std::size_t i = 0; i < points_.size(); ++i) {
    if (points_[i].trial != trial) continue;
    const double noise = points_[i].error * points_[i].error;
    const double own = std::max(0.0, noise * (1 - noise * inverse_[i][i]));
    const double from_limit = (1 - noise * weights_[i]) * limit_error;
    return Estimate{biases_[i] - noise * dot_product(inverse_[i], biases_),
                    std::sqrt(own + from_limit * from_limit)};
  }
  return std::nullopt;
}

double BiasCurve::information_from(double dt, double error) const {
  const double unexplained = 1 - dot_product(covariance_with(dt), weights_);
  return unexplained * unexplained / (std::pow(bias_at(dt).error, 2) + error * error);
}

}  // namespace dissipa

#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "dissipa/detail/measure/statistics.hpp"

namespace dissipa {

/// One quantity of one scheme against the time step, as
///   value = limit + a x + b x^2 + c x^4 + d x^6,   x = dt / the longest step.
/// a to d are Gaussian unknowns of about the size of the bias, so every error that follows from
/// the curve includes what its shape leaves open.
class BiasCurve {
 public:
  struct Point {
    std::size_t trial = 0;
    double dt = 0;
    double mean = 0;
    double error = 0;
  };

  /// At least one point, by rising step. `limit` may be a guess: it sets the size of the bias.
  BiasCurve(std::vector<Point> points, bool first_order, double limit);

  const std::vector<Point>& points() const { return points_; }
  /// Of each point in the limit. Their sum is the inverse variance that the curve gives it.
  const std::vector<double>& weights() const { return weights_; }
  double chi_squared() const;
  /// The bias that the curve expects at a step, in the quantity's own unit.
  Estimate bias_at(double dt) const;
  /// The bias of one of the points, as it and its neighbours tell it together. None for a trial
  /// that is not on the curve.
  std::optional<Estimate> pooled_bias(std::size_t trial, double limit_error) const;
  /// What one more point with this error would add to the inverse variance of the limit.
  double information_from(double dt, double error) const;

 private:
  using Column = std::vector<double>;

  double prior_covariance(double dt, double other) const;
  double roughness_at(double dt) const;
  Column covariance_with(double dt) const;
  Column solved(const Column& right) const;

  std::vector<Point> points_;
  bool first_order_;
  Column biases_;
  double size_ = 0;
  std::vector<Column> inverse_;  ///< of the covariance of the points
  Column weights_;
};

}  // namespace dissipa

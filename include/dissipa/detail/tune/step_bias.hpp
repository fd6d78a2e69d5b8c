#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "dissipa/detail/measure/statistics.hpp"
#include "dissipa/detail/tune/step_curve.hpp"

// What short runs at several time steps prove about the bias of each scheme.

namespace dissipa {

inline constexpr double kUnbounded = std::numeric_limits<double>::infinity();

/// Standard errors between an estimate and its confidence bound.
inline constexpr double kConfidence = 2.5;

/// The same for an estimate from a scheme's whole curve. Less is asked of one whose error is below
/// a tenth of the tolerance: it is dear to improve, and cannot be far wrong.
constexpr double curve_confidence(double error, double tolerance) {
  return error < tolerance / 10 ? 2 : kConfidence;
}

/// A quantity whose bias must stay within the tolerance.
struct Criterion {
  std::string name;
  std::optional<double> exact;  ///< its value at dt = 0, where theory gives it
  double least_scale = 0;       ///< the bias is relative to the limit, or to this if it is larger

  double scale(double limit) const { return std::max({std::abs(limit), least_scale, 1e-300}); }
};

/// All the runs of one scheme at one time step.
struct Trial {
  std::size_t scheme = 0;
  double dt = 0;
  int runs = 0;
  std::vector<Estimate> values;  ///< one for each criterion, once there is a run
  bool blew_up = false;
  bool survived_start = false;  ///< it also ran from the input's own, unequilibrated start

  bool has_values() const { return runs > 0 && !blew_up; }
};

struct Evidence {
  double tolerance = 0;
  std::vector<Criterion> criteria;
  std::vector<bool> first_order;  ///< for each scheme: whether its bias has a large term in dt
  std::vector<Trial> trials;
  std::vector<double> too_long = {};  ///< for each scheme, if any: a step ruled out beforehand

  std::size_t scheme_count() const { return first_order.size(); }
  /// Indices, by rising time step.
  std::vector<std::size_t> trials_of(std::size_t scheme) const;
  std::optional<std::size_t> find(std::size_t scheme, double dt) const;
};

/// The value at dt = 0, which all schemes share.
struct Limit {
  double value = kUnknown;
  double error = kUnbounded;
  std::vector<double> weights;                   ///< of each trial in the value
  std::vector<std::optional<BiasCurve>> curves;  ///< of each scheme that has values
};

Limit find_limit(const Evidence& evidence, std::size_t criterion);

/// Relative. An error that cannot be told yet is unbounded.
struct Bias {
  double mean = 0;
  double error = kUnbounded;
  double own_error = kUnbounded;    ///< of the trial alone
  double limit_error = kUnbounded;  ///< of the limit alone
};

enum class Finding { open, within, beyond };

Finding finding_of(const Bias& bias, double tolerance, double confidence = kConfidence);

/// A range of shorter steps, as fractions of a step, in which one must be within the tolerance too.
struct Guard {
  double lowest;
  double usual;
  double highest;

  bool covers(double shorter, double dt) const {
    return shorter >= lowest * dt && shorter <= highest * dt;
  }
};

/// A bias that returns to zero at dt peaks at 0.71 dt if its terms are of orders 2 and 4, and at
/// 0.5 dt if they are of orders 1 and 2.
inline constexpr Guard kGuards[] = {{0.62, 0.7, 0.81}, {0.35, 0.5, 0.58}};

/// The conclusions from the evidence, which must outlive it.
class Assessment {
 public:
  explicit Assessment(const Evidence& evidence);

  const Evidence& evidence() const { return *evidence_; }
  const Limit& limit(std::size_t criterion) const { return limits_[criterion]; }
  const Bias& bias(std::size_t trial, std::size_t criterion) const {
    return biases_[trial][criterion];
  }
  Finding finding(std::size_t trial) const { return findings_[trial]; }
  Finding finding(std::size_t trial, std::size_t criterion) const {
    return partial_findings_[trial][criterion];
  }

  /// This step and all longer ones are ruled out, whatever they measured.
  double ceiling(std::size_t scheme) const;
  bool is_guarded(std::size_t scheme, double dt, const Guard& guard) const;
  /// The trial with the longest step that is within the tolerance, guarded, and not ruled out.
  std::optional<std::size_t> proven(std::size_t scheme) const;

 private:
  const Evidence* evidence_;
  std::vector<Limit> limits_;
  std::vector<std::vector<Bias>> biases_;
  std::vector<Finding> findings_;
  std::vector<std::vector<Finding>> partial_findings_;
};

}  // namespace dissipa

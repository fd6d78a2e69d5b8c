#include "dissipa/detail/tune/step_bias.hpp"

#include <algorithm>
#include <cmath>

namespace dissipa {
namespace {

/// A step that is close to one that blew up in a short run may well blow up in a long one.
constexpr double kBelowBlowUp = 0.81;

Bias bias_from(const Estimate& value, const Criterion& criterion, const Limit& limit,
               double weight) {
  if (!std::isfinite(value.mean + limit.value)) return {};
  const double scale = criterion.scale(limit.value);
  Bias bias;
  bias.mean = (value.mean - limit.value) / scale;
  bias.limit_error = limit.error / scale;
  if (std::isfinite(value.error)) {
    bias.own_error = value.error / scale;
    // The trial's own noise is part of the limit too.
    bias.error = std::sqrt(std::max(
        0.0, std::pow(bias.own_error, 2) * (1 - 2 * weight) + std::pow(bias.limit_error, 2)));
  }
  return bias;
}

/// The curve lets neighbouring steps share their runs, and is not fooled by one lucky trial. It
/// rests on a smooth shape, so a step is within the tolerance only if its own runs show that too.
Finding pooled_finding(const Evidence& evidence, std::size_t trial, std::size_t criterion,
                       const Limit& limit, const Bias& own) {
  const Finding alone = finding_of(own, evidence.tolerance);
  const std::optional<BiasCurve>& curve = limit.curves[evidence.trials[trial].scheme];
  const std::optional<Estimate> pooled =
      curve ? curve->pooled_bias(trial, limit.error) : std::nullopt;
  if (!pooled) return alone;
  const double scale = evidence.criteria[criterion].scale(limit.value);
  const Bias bias{pooled->mean / scale, pooled->error / scale};
  const Finding together =
      finding_of(bias, evidence.tolerance, curve_confidence(bias.error, evidence.tolerance));
  return together == Finding::within && alone != Finding::within ? Finding::open : together;
}

}  // namespace

std::vector<std::size_t> Evidence::trials_of(std::size_t scheme) const {
  std::vector<std::size_t> found;
  for (std::size_t t = 0; t < trials.size(); ++t) {
    if (trials[t].scheme == scheme) found.push_back(t);
  }
  std::sort(found.begin(), found.end(),
            [this](std::size_t a, std::size_t b) { return trials[a].dt < trials[b].dt; });
  return found;
}

std::optional<std::size_t> Evidence::find(std::size_t scheme, double dt) const {
  for (std::size_t t = 0; t < trials.size(); ++t) {
    if (trials[t].scheme == scheme && trials[t].dt == dt) return t;
  }
  return std::nullopt;
}

Finding finding_of(const Bias& bias, double tolerance, double confidence) {
  const double excess = std::abs(bias.mean) - tolerance;
  if (excess > confidence * bias.error) return Finding::beyond;
  return -excess >= confidence * bias.error ? Finding::within : Finding::open;
}

Assessment::Assessment(const Evidence& evidence) : evidence_(&evidence) {
  const std::size_t count = evidence.criteria.size();
  for (std::size_t c = 0; c < count; ++c) limits_.push_back(find_limit(evidence, c));
  for (std::size_t t = 0; t < evidence.trials.size(); ++t) {
    const Trial& trial = evidence.trials[t];
    std::vector<Bias>& biases = biases_.emplace_back(count);
    std::vector<Finding>& parts = partial_findings_.emplace_back();
    bool within = true;
    bool beyond = trial.blew_up;
    for (std::size_t c = 0; c < count; ++c) {
      if (trial.has_values()) {
        biases[c] =
            bias_from(trial.values[c], evidence.criteria[c], limits_[c], limits_[c].weights[t]);
      }
      const Finding found = pooled_finding(evidence, t, c, limits_[c], biases[c]);
      parts.push_back(found);
      within = within && found == Finding::within;
      beyond = beyond || found == Finding::beyond;
    }
    findings_.push_back(beyond ? Finding::beyond : within ? Finding::within : Finding::open);
  }
}

double Assessment::ceiling(std::size_t scheme) const {
  double lowest = scheme < evidence_->too_long.size() ? evidence_->too_long[scheme] : kUnbounded;
  for (std::size_t t = 0; t < findings_.size(); ++t) {
    const Trial& trial = evidence_->trials[t];
    if (trial.scheme == scheme && findings_[t] == Finding::beyond) {
      lowest = std::min(lowest, trial.dt * (trial.blew_up ? kBelowBlowUp : 1));
    }
  }
  return lowest;
}

bool Assessment::is_guarded(std::size_t scheme, double dt, const Guard& guard) const {
  for (std::size_t t = 0; t < findings_.size(); ++t) {
    const Trial& trial = evidence_->trials[t];
    if (trial.scheme == scheme && findings_[t] == Finding::within && guard.covers(trial.dt, dt)) {
      return true;
    }
  }
  return false;
}

std::optional<std::size_t> Assessment::proven(std::size_t scheme) const {
  const double too_long = ceiling(scheme);
  std::optional<std::size_t> longest;
  for (const std::size_t t : evidence_->trials_of(scheme)) {
    const double dt = evidence_->trials[t].dt;
    if (dt < too_long && findings_[t] == Finding::within &&
        std::all_of(std::begin(kGuards), std::end(kGuards),
                    [&](const Guard& guard) { return is_guarded(scheme, dt, guard); })) {
      longest = t;
    }
  }
  return longest;
}

}  // namespace dissipa

#include "dissipa/detail/integrators/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace dissipa {
namespace {

constexpr double kUnstable = 2;  // frequency times dt

/// Rounded down to two digits, and clear of the limit, so that the advice draws no warning itself.
std::string safe_step_text(double limit) {
  const double unit = std::pow(10.0, std::floor(std::log10(limit)) - 1);
  return fmt::format("{:.2g}", std::floor(limit / unit * (1 - 1e-9)) * unit);
}

double fastest_friction(const Model& model) {
  double fastest = 0;
  for (std::size_t i = 0; i < model.species.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      const Species& a = model.species[i];
      const Species& b = model.species[j];
      if (a.count == 0 || b.count == 0) continue;
      const double mobility = (a.frozen ? 0 : 1 / a.mass) + (b.frozen ? 0 : 1 / b.mass);
      const PairCoefficients& pair = model.pair(i, j);
      const double crowd = std::max(1.0, model.density() * std::pow(pair.cutoff, 3) / 4);
      fastest = std::max(fastest, pair.gamma * mobility / 2 * crowd);
    }
  }
  return fastest;
}

std::string spring_warning(const std::string& key, double frequency, const Scheme& scheme) {
  const double limit = spring_limit(scheme.integrator);
  const double product = frequency * scheme.dt;
  const bool aboba_copes =
      product <= spring_limit(Integrator::aboba) && limit < spring_limit(Integrator::aboba);
  return fmt::format(
      "{} is stiff for run.dt = {}: its frequency times dt is up to {:.2f}, and {} is good to {}. "
      "Expect {}. Use run.dt = {} or less{}; dissipa tune measures the bias",
      key, scheme.dt, product, name_of(scheme.integrator), limit,
      product < kUnstable ? "biased energies" : "the run to blow up",
      safe_step_text(limit / frequency),
      aboba_copes ? ", or run.integrator = aboba if only structure matters" : "");
}

}  // namespace

Rates::Rates(const Model& model) : friction(fastest_friction(model)) {
  const double mass = model.lightest_mass();
  const double cutoff = model.max_cutoff();
  double shortest_bond = std::numeric_limits<double>::infinity();
  for (const BondType& type : model.bond_types) {
    if (model.bond_count == 0 || type.k <= 0) continue;
    // Heat takes a FENE bond to where it is stiffer than k.
    const double k =
        type.k + (type.style == BondStyle::fene ? 5 * model.kT / (type.r_max * type.r_max) : 0);
    bond = std::max(bond, 2 * std::sqrt(k / mass));
    shortest_bond = std::min(shortest_bond, std::sqrt(type.r0 * type.r0 + 3 * model.kT / k));
  }
  for (const AngleType& type : model.angle_types) {
    if (model.angle_count == 0) continue;
    angle = std::max(angle, 4 * std::sqrt(type.k / mass) / std::min(shortest_bond, cutoff));
  }
  trap = std::sqrt(model.trap_k / mass);
  const double crowd = std::max(1.0, model.density() * std::pow(cutoff, 3) / 3);
  collision = std::sqrt((model.largest(&PairCoefficients::a) * crowd + model.kT / cutoff) /
                        (mass * cutoff));
}

double friction_limit(const Scheme& scheme) {
  switch (scheme.integrator) {
    case Integrator::dpd_de:
    case Integrator::aboba:
      return 1;
    case Integrator::dpd_vv:
      return 0.75;
    case Integrator::groot_warren:
      return scheme.lambda >= 0.5 && scheme.lambda <= 0.7 ? 1 : 0.25;
    default:
      return std::numeric_limits<double>::infinity();
  }
}

double spring_limit(Integrator integrator) {
  // These three sample the positions of a harmonic spring exactly, or nearly so.
  const bool exact = integrator == Integrator::aboba || integrator == Integrator::pnhl ||
                     integrator == Integrator::gjf;
  return exact ? 1.5 : 1;
}

double moderate_step(const Model& model, const Scheme& scheme) {
  const Rates rates(model);
  const double spring = std::max({rates.bond, rates.angle, rates.trap});
  return 1 / std::max({rates.collision / 0.25, spring / (0.5 * spring_limit(scheme.integrator)),
                       rates.friction / (0.6 * friction_limit(scheme))});
}

std::vector<std::string> stability_warnings(const Model& model, const Scheme& scheme) {
  const Rates rates(model);
  std::vector<std::string> warnings;
  if (const double limit = friction_limit(scheme); rates.friction * scheme.dt > limit) {
    warnings.push_back(fmt::format(
        "pair.gamma is high for run.dt = {}: the friction rate times dt is {:.2f}, and {} is good "
        "to {}. Expect a wrong temperature. Use run.integrator = shardlow, or run.dt = {} or less; "
        "dissipa tune measures the bias",
        scheme.dt, rates.friction * scheme.dt, name_of(scheme.integrator), limit,
        safe_step_text(limit / rates.friction)));
  }
  for (const auto& [key, frequency] : {std::pair{"bond.k", rates.bond}, {"angle.k", rates.angle}}) {
    if (frequency * scheme.dt > spring_limit(scheme.integrator)) {
      warnings.push_back(spring_warning(key, frequency, scheme));
    }
  }
  if (rates.trap * scheme.dt >= kUnstable) {
    warnings.push_back(fmt::format(
        "trap.k is stiff for run.dt = {}: its frequency times dt is {:.2f}, and {} is stable below "
        "{}. Expect the run to blow up. Use run.dt = {} or less",
        scheme.dt, rates.trap * scheme.dt, name_of(scheme.integrator), kUnstable,
        safe_step_text(kUnstable / rates.trap)));
  }
  return warnings;
}

}  // namespace dissipa

#include "dissipa/detail/integrators/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace dissipa {
namespace {

// Frequency times dt.
constexpr double kUnstable = 2;
constexpr double kExactSpringLimit = 1.5;

std::string first_scheme_with(SchemeTraits::Flag flag) {
  return std::string(std::find_if(kSchemes.begin(), kSchemes.end(), [flag](const SchemeTraits& s) {
                       return s.has(flag);
                     })->name);
}

/// Rounded down to two digits, and clear of the limit, so that the advice draws no warning itself.
std::string safe_step_text(double limit) {
  const double unit = std::pow(10.0, std::floor(std::log10(limit)) - 1);
  return fmt::format("{:.2g}", std::floor(limit / unit * (1 - 1e-9)) * unit);
}

std::string spring_warning(const std::string& key, double frequency, const Scheme& scheme) {
  const double limit = spring_limit(scheme.integrator);
  const double product = frequency * scheme.dt;
  const bool another_copes = product <= kExactSpringLimit && limit < kExactSpringLimit;
  return fmt::format(
      "{} is stiff for run.dt = {}: its frequency times dt is up to {:.2f}, and {} is good to {}. "
      "Expect {}. Use run.dt = {} or less{}; dissipa tune measures the bias",
      key, scheme.dt, product, name_of(scheme.integrator), limit,
      product < kUnstable ? "biased energies" : "the run to blow up",
      safe_step_text(limit / frequency),
      another_copes
          ? ", or run.integrator = " + first_scheme_with(SchemeTraits::favours_structure) +
                " if only structure matters"
          : "");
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
  // Without heat, a bond of no rest length is still held open by the repulsion.
  shortest_bond = std::max(shortest_bond, cutoff / 10);
  for (const AngleType& type : model.angle_types) {
    if (model.angle_count == 0) continue;
    angle = std::max(angle, 4 * std::sqrt(type.k / mass) / std::min(shortest_bond, cutoff));
  }
  trap = std::sqrt(model.trap_k / mass);
  const double crowd = std::max(1.0, model.density() * std::pow(cutoff, 3) / 3);
  collision = std::sqrt((model.largest(&PairCoefficients::a) * crowd + model.kT / cutoff) /
                        (mass * cutoff));
}

double spring_limit(Integrator integrator) {
  return traits_of(integrator).has(SchemeTraits::exact_springs) ? kExactSpringLimit : 1;
}

double moderate_step(const Model& model, const Scheme& scheme) {
  const Rates rates(model);
  const double spring = std::max({rates.bond, rates.angle, rates.trap});
  return 1 / std::max({rates.collision / 0.25, spring / (0.5 * spring_limit(scheme.integrator)),
                       friction_rate(model, scheme) / (0.6 * friction_limit(scheme))});
}

std::vector<std::string> stability_warnings(const Model& model, const Scheme& scheme) {
  const Rates rates(model);
  std::vector<std::string> warnings;
  const double friction = friction_rate(model, scheme);
  if (const double limit = friction_limit(scheme); friction * scheme.dt > limit) {
    warnings.push_back(fmt::format(
        "pair.gamma is high for run.dt = {}: the friction rate times dt is {:.2f}, and {} is good "
        "to {:.2g}. Expect a wrong temperature. Use run.integrator = {}, or run.dt = {} or less; "
        "dissipa tune measures the bias",
        scheme.dt, friction * scheme.dt, name_of(scheme.integrator), limit,
        first_scheme_with(SchemeTraits::sweeps_pairs), safe_step_text(limit / friction)));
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

#include "dissipa/detail/integrators/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "dissipa/forces/styles.hpp"
#include "dissipa/model/term_kinds.hpp"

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

/// The fastest motion of one kind, and the key that makes it so.
struct Vibration {
  double frequency = 0;
  std::string key;

  /// The first parameter of a style is its strength.
  void offer(double candidate, const std::string& prefix, const Style& style) {
    if (candidate <= frequency) return;
    frequency = candidate;
    key = prefix + (style.parameters.empty() ? "style" : style.parameters.front().key);
  }
};

struct Vibrations {
  explicit Vibrations(const Model& model) : mass(model.lightest_mass()) {
    if (model.bond_count > 0) add_bonds(model);
    if (model.angle_count > 0) add_angles(model);
    for (const PairTerm& term : model.pair_terms) add_pair_term(model, term);
  }

  void add_bonds(const Model& model) {
    for (const BondType& type : model.bond_types) {
      const Spring spring = style_of(type).spring(parameters_of(type));
      if (spring.stiffness <= 0) continue;
      // Heat takes a bond of finite length to where it is stiffer than at rest.
      const double reach = spring.max_stretch;
      const double k = spring.stiffness + (reach > 0 ? 5 * model.kT / (reach * reach) : 0);
      bond.offer(2 * std::sqrt(k / mass), "bond.", style_of(type));
      shortest_bond =
          std::min(shortest_bond, std::sqrt(spring.rest * spring.rest + 3 * model.kT / k));
    }
  }

  void add_angles(const Model& model) {
    // Without heat, a bond of no rest length is still held open by the repulsion.
    const double arm = std::clamp(shortest_bond, model.max_cutoff() / 10, model.max_cutoff());
    for (const AngleType& type : model.angle_types) {
      const double k = style_of(type).spring(parameters_of(type)).stiffness;
      angle.offer(4 * std::sqrt(k / mass) / arm, "angle.", style_of(type));
    }
  }

  void add_pair_term(const Model& model, const PairTerm& term) {
    const Style& style = style_of(term);
    const std::vector<double>& cutoffs = term.parameters.at("cutoff");
    const std::size_t count = model.species.size();
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        const std::size_t pair = i * count + j;
        if (cutoffs[pair] == 0 || model.species[i].count == 0 || model.species[j].count == 0)
          continue;
        const double k = style.spring(term.at(pair)).stiffness;
        pair_term.offer(2 * std::sqrt(k / mass), "pair." + style.name + "-", style);
      }
    }
  }

  double mass;
  double shortest_bond = std::numeric_limits<double>::infinity();
  Vibration bond;
  Vibration angle;
  Vibration pair_term;
};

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
  const Vibrations vibrations(model);
  bond = vibrations.bond.frequency;
  angle = vibrations.angle.frequency;
  pair_term = vibrations.pair_term.frequency;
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
  const double spring = std::max({rates.bond, rates.angle, rates.pair_term, rates.trap});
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
  const Vibrations springs(model);
  for (const auto& [frequency, key] : {springs.bond, springs.angle, springs.pair_term}) {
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

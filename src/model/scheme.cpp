#include "dissipa/model/scheme.hpp"

#include <algorithm>
#include <cmath>

namespace dissipa {

bool conserves_momentum(const Model& model, const Scheme& scheme) {
  return scheme.traits().thermostat != Thermostat::particle && !model.walls && model.trap_k == 0 &&
         model.mobile_count() == model.particle_count();
}

double thermostat_mass(const Model& model, const Scheme& scheme) {
  if (scheme.thermostat_mass > 0) return scheme.thermostat_mass;
  const double cutoff = model.max_cutoff();
  const double pairs =
      static_cast<double>(model.particle_count()) * model.density() * cutoff * cutoff * cutoff;
  return std::max(1.0, pairs / 200) * cutoff * cutoff / model.lightest_mass();
}

double thermostat_limit(const Model& model, const Scheme& scheme) {
  const double cutoff = model.max_cutoff();
  const double mass = model.lightest_mass();
  return std::min(2 * mass / (model.density() * cutoff * cutoff * cutoff * scheme.dt),
                  20 * std::sqrt(model.kT * mass) / cutoff);
}

}  // namespace dissipa

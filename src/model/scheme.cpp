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

double momentum_unit(const Model& model, const Scheme& scheme) {
  const double cutoff = model.max_cutoff();
  const double mass = model.lightest_mass();
  const double crowding = std::max(1.0, std::sqrt(model.density() * cutoff * cutoff * cutoff / 4));

  double force =
      std::max(model.largest(&PairCoefficients::a) * crowding, model.energy_scale() / cutoff);
  for (const BondType& bond : model.bond_types) {
    force = std::max(force, bond.k * std::max({cutoff, bond.r0, bond.r_max}) / 2);
  }
  for (const AngleType& angle : model.angle_types) force = std::max(force, 4 * angle.k / cutoff);
  const Vector& length = model.box.length;
  force = std::max(force, model.trap_k * std::max({length[0], length[1], length[2]}) / 8);
  for (const Species& s : model.species) {
    const Vector& g = s.acceleration;
    force = std::max(force, s.mass * std::max({std::abs(g[0]), std::abs(g[1]), std::abs(g[2]),
                                               std::abs(model.flow.periodic_poiseuille)}));
  }

  // A random start turns potential energy of the order of force x cutoff into speed.
  const double speed =
      std::sqrt((model.kT + force * cutoff / 16) / mass) + std::abs(model.flow.shear_rate) * cutoff;
  const Thermostat thermostat = scheme.traits().thermostat;
  const double own_friction = thermostat == Thermostat::feedback   ? thermostat_limit(model, scheme)
                              : thermostat == Thermostat::particle ? scheme.friction
                                                                   : 0;
  const double gamma = std::max(model.largest(&PairCoefficients::gamma), own_friction) * crowding;
  const double usual = std::max({force * scheme.dt, gamma * speed * scheme.dt,
                                 std::sqrt(2 * gamma * model.kT * scheme.dt), 0x1p-60});
  int exponent = 0;
  std::frexp(usual, &exponent);
  return std::ldexp(1.0, exponent + 7 - 30);
}

}  // namespace dissipa

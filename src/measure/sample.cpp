#include "dissipa/measure/sample.hpp"

#include <algorithm>
#include <limits>
#include <string_view>

#include "dissipa/detail/measure/sums.hpp"

namespace dissipa {
namespace {

constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
constexpr std::array<std::array<int, 2>, 6> kTensorAxes = {
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};

double ratio(double numerator, double denominator) {
  return denominator > 0 ? numerator / denominator : kUndefined;
}

double trace(const Tensor& tensor) { return tensor[0] + tensor[1] + tensor[2]; }

/// The velocities split into what moves in bulk and the rest.
struct Thermal {
  Tensor bulk_flux{};
  double moving_freely = 0;  ///< particles, less one for each bulk velocity taken out

  Thermal(const Settings& settings, const MotionSums& motion)
      : moving_freely(static_cast<double>(settings.model.mobile_count())) {
    if (settings.model.is_driven()) {
      for (const SlabSums& slab : motion.slabs) take_out(slab.momentum, slab.mass);
    } else if (conserves_momentum(settings.model, settings.scheme)) {
      take_out(motion.momentum, settings.model.mobile_mass());
    }
  }

  void take_out(const Vector& momentum, double mass) {
    if (mass == 0) return;
    for (int k = 0; k < 6; ++k)
      bulk_flux[k] += momentum[kTensorAxes[k][0]] * momentum[kTensorAxes[k][1]] / mass;
    moving_freely -= 1;
  }
};

ProfileBin profile_of(const SlabSums& slab, double volume) {
  const Vector& p = slab.momentum;
  const double bulk = ratio(p[0] * p[0] + p[1] * p[1] + p[2] * p[2], slab.mass);
  return {slab.count / volume, ratio(p[0] + slab.streaming_momentum, slab.mass),
          ratio(slab.twice_kinetic - bulk, 3 * (slab.count - 1))};
}

using NamedValues = std::vector<std::pair<std::string_view, double>>;

void add_tensor(NamedValues& values, const std::array<std::string_view, 6>& names,
                const Tensor& tensor) {
  for (int k = 0; k < 6; ++k) values.emplace_back(names[k], tensor[k]);
}

void add_flow(NamedValues& values, const Settings& settings, const MotionSums& motion,
              double stress_xz) {
  const Model& model = settings.model;
  const double height = model.box.length[2];
  const Walls walls = model.walls.value_or(Walls{});
  double force = 0;  // along x, on the whole fluid
  for (const Species& species : model.species) {
    if (!species.frozen)
      force += species.acceleration[0] * species.mass * static_cast<double>(species.count);
  }
  const double mass = model.mobile_mass();
  const double periodic_force = model.flow.periodic_poiseuille * mass;
  const double shear_rate =
      model.flow.shear_rate + (walls.upper_velocity - walls.lower_velocity) / height;

  // A parabola between planes a gap apart has the mean speed (force / volume) gap^2 / 12 viscosity.
  const auto add_poiseuille = [&](double speed, double total_force, double gap) {
    values.emplace_back("flow_speed", speed);
    if (settings.output.viscosity) {
      values.emplace_back("fluidity", 12 * speed * model.box.volume() / (total_force * gap * gap));
    }
  };
  if (periodic_force != 0) {
    add_poiseuille(ratio(motion.lower_less_upper, mass), periodic_force, height / 2);
  } else if (force != 0 && model.walls) {
    const double wall_mean = (walls.lower_velocity + walls.upper_velocity) / 2;
    add_poiseuille(ratio(motion.momentum[0], mass) - wall_mean, force, height);
  } else if (shear_rate != 0 && settings.output.viscosity) {
    values.emplace_back("viscosity", stress_xz / shear_rate);
  } else if (force != 0) {
    values.emplace_back("flow_speed", ratio(motion.momentum[0], mass));
  }
}

NamedValues named_values(const Settings& settings, const ConfigurationSums& sums,
                         const MotionSums& motion, const std::optional<Tensor>& step_flux) {
  const Model& model = settings.model;
  const auto count = static_cast<double>(model.particle_count());
  const double volume = model.box.volume();
  const Thermal thermal(settings, motion);
  // Slabs take thermal motion out along with the flow; this puts its share back.
  const double restored = model.is_driven() && thermal.moving_freely > 0
                              ? static_cast<double>(model.mobile_count()) / thermal.moving_freely
                              : 1;
  Tensor pressure{};
  Tensor stress{};
  for (int k = 0; k < 6; ++k) {
    const double kinetic = (motion.momentum_flux[k] - thermal.bulk_flux[k]) * restored;
    pressure[k] = (kinetic + sums.pair_virial[k] + sums.other_virial[k]) / volume;
    // Under shear the moves are tallied in the streaming frame. Nothing streams through a wall.
    const bool convects = model.flow.shear_rate == 0 && !(model.walls && kTensorAxes[k][1] == 2);
    const double convected = convects ? motion.momentum_flux[k] - kinetic : 0;
    stress[k] = step_flux ? -((*step_flux)[k] - convected) / volume : kUndefined;
  }

  NamedValues values = {
      {"potential_energy",
       (sums.pair_energy + sums.bond_energy + sums.angle_energy + sums.external_energy) / count},
      {"pair_energy", sums.pair_energy / count},
      {"bond_energy", sums.bond_energy / count},
      {"angle_energy", sums.angle_energy / count},
      {"kinetic_energy", trace(motion.momentum_flux) / 2 / count},
      {"kinetic_temperature", kinetic_temperature(settings, motion)},
      {"configurational_temperature", ratio(sums.force_squared, sums.laplacian)},
      {"force_squared", sums.force_squared / count},
      {"energy_laplacian", sums.laplacian / count},
      {"pressure", trace(pressure) / 3},
      {"virial_pressure", (trace(sums.pair_virial) + trace(sums.other_virial)) / (3 * volume)}};
  add_tensor(
      values,
      {"pressure_xx", "pressure_yy", "pressure_zz", "pressure_xy", "pressure_xz", "pressure_yz"},
      pressure);
  values.insert(values.end(), {{"momentum_x", motion.momentum[0]},
                               {"momentum_y", motion.momentum[1]},
                               {"momentum_z", motion.momentum[2]}});
  if (model.walls || model.trap_k != 0)
    values.emplace_back("external_energy", sums.external_energy / count);
  if (model.species.size() > 1 && !model.walls && !model.is_driven()) {
    values.emplace_back("surface_tension",
                        model.box.length[2] / 2 * (pressure[2] - (pressure[0] + pressure[1]) / 2));
  }
  if (profile_bin_count(settings) > 0) {
    add_tensor(values,
               {"stress_xx", "stress_yy", "stress_zz", "stress_xy", "stress_xz", "stress_yz"},
               stress);
  }
  add_flow(values, settings, motion, stress[4]);
  return values;
}

}  // namespace

int profile_bin_count(const Settings& settings) {
  const Model& model = settings.model;
  if (settings.output.profile_bins > 0 || !(model.is_driven() || model.walls))
    return settings.output.profile_bins;
  return 2 * static_cast<int>(
                 std::clamp(std::round(2 * model.box.length[2] / model.max_cutoff()), 1.0, 200.0));
}

double kinetic_temperature(const Settings& settings, const MotionSums& motion) {
  const Thermal thermal(settings, motion);
  return ratio(trace(motion.momentum_flux) - trace(thermal.bulk_flux), 3 * thermal.moving_freely);
}

std::vector<std::string> observable_names(const Settings& settings) {
  std::vector<std::string> names;
  for (const auto& named : named_values(settings, {}, {}, std::nullopt))
    names.emplace_back(named.first);
  return names;
}

Sample make_sample(const Settings& settings, const ConfigurationSums& configuration,
                   const MotionSums& motion, const std::optional<Tensor>& step_flux) {
  Sample sample;
  for (const auto& named : named_values(settings, configuration, motion, step_flux))
    sample.values.push_back(named.second);
  const double slab_volume = settings.model.box.volume() /
                             static_cast<double>(std::max<std::size_t>(motion.slabs.size(), 1));
  for (const SlabSums& slab : motion.slabs) sample.profile.push_back(profile_of(slab, slab_volume));
  return sample;
}

}  // namespace dissipa

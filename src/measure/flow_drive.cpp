#include "dissipa/detail/measure/flow_drive.hpp"

namespace dissipa {

FlowDrive flow_drive(const Settings& settings) {
  const Model& model = settings.model;
  const double height = model.box.length[2];
  const Walls walls = model.walls.value_or(Walls{});
  const double middle = (walls.lower_velocity + walls.upper_velocity) / 2;
  double force = 0;
  for (const Species& species : model.species) {
    if (!species.frozen)
      force += species.acceleration[0] * species.mass * static_cast<double>(species.count);
  }
  const double periodic_force = model.flow.periodic_poiseuille * model.mobile_mass();
  const double shear_rate =
      model.flow.shear_rate + (walls.upper_velocity - walls.lower_velocity) / height;

  if (periodic_force != 0) return {FlowKind::periodic_poiseuille, periodic_force, height / 2};
  if (force != 0 && model.walls) return {FlowKind::channel, force, height, 0, middle};
  if (shear_rate != 0 && settings.output.viscosity)
    return {FlowKind::shear, 0, 0, shear_rate, middle};
  if (force != 0) return {FlowKind::open, force};
  return {};
}

}  // namespace dissipa

#pragma once

#include "dissipa/model/settings.hpp"

namespace dissipa {

enum class FlowKind {
  none,
  periodic_poiseuille,
  channel,  ///< pushed between walls
  shear,    ///< by Lees-Edwards images or sliding walls, with its viscosity wanted
  open,     ///< pushed, with no walls
};

/// What drives the flow along x whose speed or viscosity a run measures.
struct FlowDrive {
  FlowKind kind = FlowKind::none;
  double force = 0;            ///< on the whole fluid
  double gap = 0;              ///< the width of one parabola; 0 if the profile has none
  double shear_rate = 0;       ///< of FlowKind::shear
  double middle_velocity = 0;  ///< the mean of the two walls'
};

FlowDrive flow_drive(const Settings& settings);

}  // namespace dissipa

#pragma once

#include <cstdint>

#include "dissipa/model/model.hpp"

namespace dissipa {

/// How far along x the image above the box has slid after so many half steps, in fixed point with
/// whole boxes included. It is a product of integers, so it neither drifts nor needs storing.
///
/// A particle with images (nx, ny, nz) has the unwrapped x of its Coordinate plus nz such offsets.
Coordinate lees_edwards_offset(const Model& model, double dt, std::int64_t half_steps);

}  // namespace dissipa

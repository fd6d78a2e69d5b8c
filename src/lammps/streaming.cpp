#include <algorithm>
#include <cmath>

#include "dissipa/detail/lammps/data.hpp"

namespace dissipa {
namespace {

struct Slope {
  double value = 0;
  double error = 0;

  bool agrees_with(double rate) const { return std::abs(value - rate) <= 4 * error; }
};

// Least squares of vx against z. The sums are of integers, so no number of ranks changes them.
Slope fit_streaming(const LammpsData& data, const Communicator& comm) {
  constexpr double kCounts = 0x1p22;
  double fastest = 0;
  for (const Vector& velocity : data.velocities) fastest = std::max(fastest, std::abs(velocity[0]));
  fastest = comm.max(fastest);
  const auto atoms = static_cast<double>(data.header.counts[kAtoms]);
  if (fastest == 0 || atoms < 3) return {};

  std::array<std::int64_t, 5> sums{};
  for (std::size_t i = 0; i < data.velocities.size(); ++i) {
    const Coordinate height = fraction_of(data.start.configuration.particles[i].position[2]);
    const double z = static_cast<double>(height) / static_cast<double>(kBoxPeriod) - 0.5;
    const double v = data.velocities[i][0] / fastest;
    const std::array<double, 5> terms = {z, v, z * z, z * v, v * v};
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += std::llrint(kCounts * terms[k]);
  }
  comm.sum(sums.data(), sums.size());
  const auto mean = [&](std::size_t k) { return static_cast<double>(sums[k]) / kCounts / atoms; };
  const double spread = mean(2) - mean(0) * mean(0);
  if (spread < 1e-4) return {};
  const double slope = (mean(3) - mean(0) * mean(1)) / spread;
  const double scatter = std::max(mean(4) - mean(1) * mean(1) - slope * slope * spread, 0x1p-22);
  const double unit = fastest / data.header.box.length[2];
  return {unit * slope, unit * std::sqrt(scatter / spread / (atoms - 2))};
}

}  // namespace

double streaming_rate(const LammpsData& data, double run_rate, const Communicator& comm) {
  if (!data.has_velocities || run_rate == 0) return 0;
  const Slope slope = fit_streaming(data, comm);
  // Where the noise allows both rest and the run's own rate, a tilt tells that there was shear.
  const bool may_rest = slope.agrees_with(0);
  if (slope.agrees_with(run_rate) && (!may_rest || data.header.tilt != 0)) return run_rate;
  return may_rest ? 0 : slope.value;
}

}  // namespace dissipa

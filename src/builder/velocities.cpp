#include "dissipa/detail/builder/velocities.hpp"

#include <cmath>

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/core/random.hpp"
#include "dissipa/detail/forces/momentum_unit.hpp"

namespace dissipa {
namespace {

// Two uniform numbers in (0, 1) from one draw.
std::array<double, 2> uniform_pair(RandomSequence& random) {
  const std::uint64_t bits = random.bits();
  return {(static_cast<std::uint32_t>(bits) + 0.5) * 0x1p-32,
          (static_cast<std::uint32_t>(bits >> 32U) + 0.5) * 0x1p-32};
}

// x, y and x^2 + y^2.
Vector point_in_disc(RandomSequence& random) {
  while (true) {
    const auto [u, v] = uniform_pair(random);
    const double x = 2 * u - 1;
    const double y = 2 * v - 1;
    if (x * x + y * y < 1) return {x, y, x * x + y * y};
  }
}

// Three components of a Gaussian in four dimensions, which takes only one logarithm: its squared
// length is -2 ln(u v), and two points in a disc give its direction (Marsaglia).
Vector gaussian_vector(RandomSequence& random) {
  const auto [u, v] = uniform_pair(random);
  const double length = std::sqrt(-2 * exact_log(u * v));
  const Vector first = point_in_disc(random);
  const Vector second = point_in_disc(random);
  return {length * first[0], length * first[1],
          length * second[0] * std::sqrt((1 - first[2]) / second[2])};
}

// Takes the same velocity from each particle, and deals out what rounding leaves in id order.
void remove_total_momentum(const Model& model, std::vector<Particle>& particles,
                           const Communicator& comm) {
  std::array<std::int64_t, 3> total{};
  std::int64_t mobile_here = 0;
  for (const Particle& particle : particles) {
    for (int axis = 0; axis < 3; ++axis) total[axis] += particle.momentum[axis];
    mobile_here += model.species[particle.species].frozen ? 0 : 1;
  }
  comm.sum(total.data(), total.size());
  const std::int64_t mobile_before = comm.sum_before(mobile_here);
  const std::int64_t mobile = model.mobile_count();
  const double mass = model.mobile_mass();

  for (int axis = 0; axis < 3; ++axis) {
    std::vector<std::int64_t> share;
    std::int64_t left = total[axis];
    for (const Species& s : model.species) {
      const bool moves = !s.frozen && s.count > 0;
      share.push_back(moves ? std::llrint(static_cast<double>(total[axis]) * s.mass / mass) : 0);
      left -= share.back() * s.count;
    }
    const std::int64_t each = left / mobile;
    const std::int64_t odd = left % mobile;
    std::int64_t place = mobile_before;
    for (Particle& particle : particles) {
      if (model.species[particle.species].frozen) continue;
      particle.momentum[axis] -= share[particle.species] + each;
      if (place++ < std::abs(odd)) particle.momentum[axis] -= odd > 0 ? 1 : -1;
    }
  }
}

}  // namespace

void draw_momenta(const Settings& settings, Configuration& configuration,
                  const Communicator& comm) {
  const Model& model = settings.model;
  const double unit = momentum_unit(model, settings.scheme);
  configuration.global.momentum_unit = unit;
  for (Particle& particle : configuration.particles) {
    const Species& species = model.species[particle.species];
    const double spread = species.frozen ? 0 : std::sqrt(species.mass * model.kT) / unit;
    RandomSequence random(model.seed, Stream::start_velocity, particle.id);
    const Vector gaussian = gaussian_vector(random);
    for (int axis = 0; axis < 3; ++axis)
      particle.momentum[axis] = std::llrint(spread * gaussian[axis]);
  }
  if (model.mobile_count() > 1) remove_total_momentum(model, configuration.particles, comm);
}

}  // namespace dissipa

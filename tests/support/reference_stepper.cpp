#include <algorithm>

#include "dissipa/detail/core/exact_math.hpp"
#include "support/reference.hpp"

namespace dissipa::test {
namespace {

Vectors advanced(Vectors x, const Vectors& rate, double factor) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = x[i] + rate[i] * factor;
  return x;
}

Vectors plus(const Vectors& a, const Vectors& b) { return advanced(a, b, 1); }

/// e . (v_i - v_j)
double radial_speed(const ReferenceModel::Pair& pair, const Vectors& v) {
  return inner(pair.direction(), v[pair.i] - v[pair.j] + Vector{pair.slip, 0, 0});
}

}  // namespace

ReferenceStepper::ReferenceStepper(const System& start)
    : r(positions_of(start)),
      v(velocities_of(start)),
      model_(start),
      scheme_(start.settings.scheme),
      dt_(scheme_.dt),
      kT_(start.model().kT),
      seed_(start.model().seed) {
  if (!carries_impulse(scheme_.integrator)) return;
  const Pairs pairs = model_.pairs(r, 0);
  carried_ = plus(model_.forces(r, 0), plus(friction(pairs, v), noise(pairs, 0)));
}

void ReferenceStepper::step(const System& now) {
  r = positions_of(now);
  v = velocities_of(now);
  thermostat = now.global.thermostat;
  step_ = now.global.step;
  time_ = now.time();
  using Self = ReferenceStepper;
  constexpr std::array kSteps = {&Self::dpd_de, &Self::dpd_vv, &Self::groot_warren, &Self::shardlow,
                                 &Self::pnhl,   &Self::aboba,  &Self::gjf,          &Self::baoab};
  static_assert(kSteps.size() == kIntegratorNames.size());
  (this->*kSteps.at(static_cast<std::size_t>(scheme_.integrator)))();
}

Vectors ReferenceStepper::friction(const Pairs& pairs, const Vectors& velocities,
                                   std::optional<double> common) const {
  Vectors f(r.size());
  for (const auto& pair : pairs) {
    const double gamma = common.value_or(pair.coefficients.gamma) * pair.overlap * pair.overlap;
    const Vector force = pair.direction() * (-gamma * radial_speed(pair, velocities));
    f[pair.i] = f[pair.i] + force;
    f[pair.j] = f[pair.j] - force;
  }
  return f;
}

Vectors ReferenceStepper::noise(const Pairs& pairs, std::int64_t step) const {
  Vectors f(r.size());
  for (const auto& pair : pairs) {
    const std::uint64_t i = model_.tag(pair.i);
    const std::uint64_t j = model_.tag(pair.j);
    const double theta = scheme_.bounded_noise || scheme_.integrator == Integrator::baoab
                             ? reference_bounded_noise(seed_, step, i, j, model_.species_mask())
                             : reference_pair_noise(seed_, step, i, j);
    const Vector force = pair.direction() * (std::sqrt(2 * kT_ * pair.coefficients.gamma / dt_) *
                                             pair.overlap * theta);
    f[pair.i] = f[pair.i] + force;
    f[pair.j] = f[pair.j] - force;
  }
  return f;
}

Vectors ReferenceStepper::pushed(Vectors x, const Vectors& f, double factor) const {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = x[i] + f[i] * (factor * model_.mobility(i));
  return x;
}

// Farago and Grønbech-Jensen, J. Chem. Phys. 144, 084102 (2016), with 1/m in the last equation.
void ReferenceStepper::dpd_de() {
  const Pairs start = model_.pairs(r, time_);
  const Vectors conservative = model_.forces(r, time_);
  const Vectors deterministic = plus(conservative, friction(start, v));
  const Vectors s = pushed(advanced(r, v, dt_ / 2), deterministic, dt_ * dt_ / 4);
  Pairs middle = start;
  if (scheme_.entering_pairs) {
    middle = model_.pairs(s, time_ + dt_ / 2);
  } else if (!scheme_.frozen_geometry) {
    for (auto& pair : middle) pair = model_.pair_of(pair.i, pair.j, s, time_ + dt_ / 2);
  }
  const Vectors random = noise(middle, step_ + 1);
  const Vectors u = pushed(v, plus(deterministic, random), dt_ / 2);
  const Vectors next = pushed(advanced(r, v, dt_),
                              plus(conservative, plus(friction(middle, u), random)), dt_ * dt_ / 2);
  const Vectors w = advanced(Vectors(r.size()), advanced(next, r, -1), 1 / dt_);
  v = pushed(v, plus(conservative, model_.forces(next, time_ + dt_)), dt_ / 2);
  v = pushed(v, plus(friction(middle, w), random), dt_);
  r = next;
}

void ReferenceStepper::dpd_vv() {
  v = pushed(v, carried_, dt_ / 2);
  r = advanced(r, v, dt_);
  const Pairs pairs = model_.pairs(r, time_ + dt_);
  const Vectors rest = plus(model_.forces(r, time_ + dt_), noise(pairs, step_ + 1));
  v = pushed(v, plus(rest, friction(pairs, v)), dt_ / 2);
  carried_ = plus(rest, friction(pairs, v));
}

void ReferenceStepper::groot_warren() {
  r = pushed(advanced(r, v, dt_), carried_, dt_ * dt_ / 2);
  const Vectors predicted = pushed(v, carried_, scheme_.lambda * dt_);
  const Pairs pairs = model_.pairs(r, time_ + dt_);
  const Vectors force = plus(model_.forces(r, time_ + dt_),
                             plus(noise(pairs, step_ + 1), friction(pairs, predicted)));
  v = pushed(v, plus(carried_, force), dt_ / 2);
  carried_ = force;
}

// First the pairs within a cell. Then the 13 forward directions from cell to cell, each from even
// cells, from odd ones, and from the last of an odd ring. Last, those across a sliding boundary.
int ReferenceStepper::sweep_colour(const ReferenceModel::Pair& pair) const {
  const Model& model = model_.system().model();
  std::array<int, 3> cells{};
  for (int axis = 0; axis < 3; ++axis)
    cells[axis] = static_cast<int>(model.box.length[axis] / model.max_cutoff());
  const auto cell_of = [&](const Vector& place) {
    std::array<int, 3> cell{};
    for (int axis = 0; axis < 3; ++axis)
      cell[axis] = static_cast<int>(std::floor(place[axis] / model.box.length[axis] * cells[axis]));
    return cell;
  };
  const auto ring = [&](int axis, int k) { return (k % cells[axis] + cells[axis]) % cells[axis]; };
  const Vector own = model_.wrapped(r[pair.i], time_);
  const std::array<int, 3> from = cell_of(own);
  const std::array<int, 3> to = cell_of(own - pair.d);
  const int direction = to[0] - from[0] + 3 * (to[1] - from[1]) + 9 * (to[2] - from[2]);
  if (direction < 0) return sweep_colour(model_.pair_of(pair.j, pair.i, r, time_));
  if (direction == 0) return 0;
  if (model.flow.slides() && to[2] == cells[2]) {
    const std::array<int, 3> bottom = cell_of(model_.wrapped(r[pair.j], time_));
    const int slid = cell_of({model_.system().shear_offset(time_), 0, 0})[0];
    return 100 + 3 * ring(0, bottom[0] + slid - from[0] + 2) + ring(1, bottom[1] - from[1] + 1);
  }
  const int axis = to[2] != from[2] ? 2 : to[1] != from[1] ? 1 : 0;
  const bool ends_odd_ring = cells[axis] % 2 == 1 && from[axis] == cells[axis] - 1;
  return 3 * direction + (ends_odd_ring ? 2 : from[axis] % 2);
}

// Shardlow, SIAM J. Sci. Comput. 24, 1267 (2003): an explicit and an implicit half step a pair.
void ReferenceStepper::shardlow() {
  Pairs pairs = model_.pairs(r, time_);
  // By colour, then by the tags' low words, and then by their high words.
  std::vector<std::array<std::uint64_t, 6>> order;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const auto words = [this](std::size_t i) {
      return std::pair{model_.tag(i) & 0xFFFFFFFFU, model_.tag(i) >> 32U};
    };
    const auto a = std::min(words(pairs[k].i), words(pairs[k].j));
    const auto b = std::max(words(pairs[k].i), words(pairs[k].j));
    const auto colour = static_cast<std::uint64_t>(sweep_colour(pairs[k]));
    order.push_back({colour, a.first, b.first, a.second, b.second, k});
  }
  std::sort(order.begin(), order.end());
  for (const auto& place : order) {
    const auto& pair = pairs[place.back()];
    const double gamma = pair.coefficients.gamma * pair.overlap * pair.overlap;
    const double random =
        std::sqrt(2 * kT_ * gamma * dt_) *
        reference_pair_noise(seed_, step_ + 1, model_.tag(pair.i), model_.tag(pair.j));
    const auto exchange = [&](double impulse) {
      v[pair.i] = v[pair.i] + pair.direction() * (impulse * model_.mobility(pair.i));
      v[pair.j] = v[pair.j] - pair.direction() * (impulse * model_.mobility(pair.j));
    };
    exchange((random - gamma * radial_speed(pair, v) * dt_) / 2);
    const double mobility = model_.mobility(pair.i) + model_.mobility(pair.j);
    const double final_speed =
        (radial_speed(pair, v) + mobility * random / 2) / (1 + mobility * gamma * dt_ / 2);
    exchange((random - gamma * final_speed * dt_) / 2);
  }
  v = pushed(v, model_.forces(r, time_), dt_ / 2);
  r = advanced(r, v, dt_);
  v = pushed(v, model_.forces(r, time_ + dt_), dt_ / 2);
}

void ReferenceStepper::pnhl() {
  r = advanced(r, v, dt_ / 2);
  const Pairs pairs = model_.pairs(r, time_ + dt_ / 2);
  const Vectors conservative = model_.forces(r, time_ + dt_ / 2);
  v = pushed(v, conservative, dt_ / 2);

  double drive = 0;
  for (const auto& pair : pairs) {
    const double speed = radial_speed(pair, v);
    drive += pair.overlap * pair.overlap *
             (speed * speed - kT_ * (model_.mobility(pair.i) + model_.mobility(pair.j)));
  }
  const Model& model = model_.system().model();
  const double mu = thermostat_mass(model, scheme_);
  const double decay = std::exp(-scheme_.friction * dt_);
  thermostat += drive / mu * dt_ / 2;
  thermostat =
      decay * thermostat + std::sqrt(kT_ / mu * (1 - decay * decay)) *
                               RandomSequence(seed_, Stream::thermostat_noise, step_).gaussian();
  thermostat += drive / mu * dt_ / 2;
  const double limit = thermostat_limit(model, scheme_);
  thermostat = std::clamp(thermostat, -limit, limit);

  const Vectors midway = pushed(v, friction(pairs, v, thermostat), dt_ / 2);
  v = pushed(v, friction(pairs, midway, thermostat), dt_);
  v = pushed(v, conservative, dt_ / 2);
  r = advanced(r, v, dt_ / 2);
}

void ReferenceStepper::aboba() {
  r = advanced(r, v, dt_ / 2);
  const Pairs pairs = model_.pairs(r, time_ + dt_ / 2);
  const Vectors conservative = model_.forces(r, time_ + dt_ / 2);
  const Vectors random = noise(pairs, step_ + 1);
  v = pushed(v, conservative, dt_ / 2);
  v = pushed(v, plus(friction(pairs, pushed(v, random, dt_ / 4)), random), dt_);
  v = pushed(v, conservative, dt_ / 2);
  r = advanced(r, v, dt_ / 2);
}

void ReferenceStepper::baoab() {
  const System& system = model_.system();
  const auto rate_of = [&](std::size_t i) {
    double rate = 0;
    for (const Particle& other : system.particles) {
      const PairCoefficients& c = system.model().pair(system.particles[i].species, other.species);
      rate += 2 * kPi / 45 * std::pow(c.cutoff, 3) * c.gamma / system.model().box.volume();
    }
    return rate * model_.mobility(i);
  };
  Pairs pairs = model_.pairs(r, time_);
  for (auto& pair : pairs) {
    const double ends = (model_.mobility(pair.i) > 0) + (model_.mobility(pair.j) > 0);
    pair.coefficients.gamma /= 1 + (rate_of(pair.i) + rate_of(pair.j)) / ends * dt_ / 2;
  }
  const Vectors random = noise(pairs, step_ + 1);

  const auto slow_kick = [&](double time) {
    v = pushed(v, advanced(model_.forces(r, time), model_.bonded_forces(r, time), -1), dt_ / 2);
  };
  const auto thermostat_kick = [&] {
    v = pushed(v, plus(friction(pairs, pushed(v, random, dt_ / 4)), random), dt_);
  };
  const int count = scheme_.bond_substeps;
  const double h = dt_ / count;
  slow_kick(time_);
  for (int k = 0; k < count; ++k) {
    if (2 * k == count) thermostat_kick();
    v = pushed(v, model_.bonded_forces(r, time_ + k * h), h / 2);
    r = advanced(r, v, h / 2);
    if (2 * k + 1 == count) thermostat_kick();
    r = advanced(r, v, h / 2);
    v = pushed(v, model_.bonded_forces(r, time_ + (k + 1) * h), h / 2);
  }
  slow_kick(time_ + dt_);
}

// The paper's form, with its constants a and b.
void ReferenceStepper::gjf() {
  const double height = model_.system().model().box.length[2];
  const auto gamma_at = [&](const Vector& place) {
    return scheme_.friction *
           (1 + scheme_.friction_variation * std::sin(2 * kPi * place[2] / height));
  };
  const Vectors f = model_.forces(r, time_);
  for (std::size_t i = 0; i < r.size(); ++i) {
    const double half = dt_ * model_.mobility(i) / 2;  // dt/2m
    Vector theta{};
    for (int axis = 0; axis < 3; ++axis)
      theta[axis] = reference_particle_noise(seed_, step_ + 1, model_.tag(i), axis);
    const auto random = [&](double gamma) { return theta * std::sqrt(2 * kT_ * gamma * dt_); };
    const auto end = [&](double gamma) {
      return r[i] + (v[i] * dt_ + (f[i] * dt_ + random(gamma)) * half) * (1 / (1 + gamma * half));
    };
    const double here = gamma_at(r[i]);
    double gamma = here;
    if (scheme_.convention == Convention::gjf) {
      gamma = (here + gamma_at(r[i] + v[i] * dt_ + (f[i] - v[i] * here) * (dt_ * half))) / 2;
    } else if (scheme_.convention == Convention::stratonovich) {
      for (int iteration = 0; iteration < 50; ++iteration)
        gamma = (here + gamma_at(end(gamma))) / 2;
    }
    const double b = 1 / (1 + gamma * half);
    const double a = (1 - gamma * half) * b;
    r[i] = end(gamma);
    v[i] = (v[i] + f[i] * half) * a + random(gamma) * (b * model_.mobility(i));
  }
  v = pushed(v, model_.forces(r, time_ + dt_), dt_ / 2);
}

}  // namespace dissipa::test

#include <Random123/threefry.h>

#include <algorithm>
#include <functional>

#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/forces/styles.hpp"
#include "dissipa/model/term_kinds.hpp"
#include "support/reference.hpp"

namespace dissipa::test {
namespace {

r123array2x32 words(std::uint64_t low, std::uint64_t high) {
  return {{static_cast<std::uint32_t>(low), static_cast<std::uint32_t>(high)}};
}

r123array2x32 key_of_step(std::uint64_t seed, Stream stream, std::int64_t step,
                          std::uint64_t variant) {
  const std::uint64_t place = step + (static_cast<std::uint64_t>(stream) << 44U) + (variant << 48U);
  return threefry2x32_R(20, words(place, place >> 32U), words(seed, seed >> 32U));
}

double reference_gaussian(std::uint64_t seed, Stream stream, std::int64_t step,
                          std::uint64_t variant, std::uint64_t first, std::uint64_t second) {
  const r123array2x32 bits =
      threefry2x32_R(13, words(first, second), key_of_step(seed, stream, step, variant));
  // The uniform number is the input, so it is rounded as the engine rounds it.
  const double uniform = static_cast<float>(bits.v[0] / 2 | 1U) * 0x1p-31;
  return std::sqrt(-2 * std::log(uniform)) *
         std::sin(kPi * static_cast<std::int32_t>(bits.v[1]) * 0x1p-32);
}

/// From the first bead of a term to its other one or two.
using Arms = std::array<Vector, 2>;
using TermEnergy = std::function<double(const Arms&)>;

double morse_energy_at(const Parameters& p, double r) {
  return p.at("depth") * std::pow(1 - std::exp(-p.at("alpha") * (r - p.at("r0"))), 2);
}

double bond_energy_at(const BondType& type, double r) {
  if (style_of(type).name == "morse") return morse_energy_at(parameters_of(type), r);
  const double squared = (r - type.r0) * (r - type.r0);
  if (type.style == BondStyle::harmonic) return type.k / 2 * squared;
  const double most = type.r_max * type.r_max;
  return -type.k / 2 * most * std::log1p(-squared / most);
}

/// An arm counts as `shortest` long at least.
double angle_energy_at(const AngleType& type, const Arms& arms, double shortest) {
  const double cosine = inner(arms[0], arms[1]) / std::max(norm(arms[0]), shortest) /
                        std::max(norm(arms[1]), shortest);
  if (style_of(type).name == "cosine/squared")
    return type.k / 2 * std::pow(cosine - std::cos(type.theta0), 2);
  const double excess = std::acos(std::clamp(cosine, -1.0, 1.0)) - type.theta0;
  return type.k * (type.style == AngleStyle::harmonic ? excess * excess / 2 : 1 - std::cos(excess));
}

/// Adds a term's derivatives by central differences, and returns its energy.
double differentiate(const ReferenceModel& model, const std::vector<std::size_t>& beads,
                     const Arms& arms, const TermEnergy& energy, Statics& sums) {
  constexpr double kRelativeStep = 3e-5;
  const double length = beads.size() == 2 ? norm(arms[0]) : std::min(norm(arms[0]), norm(arms[1]));
  const double h = kRelativeStep * (length > 0 ? length : 1);
  const double here = energy(arms);
  for (std::size_t bead = 0; bead < beads.size(); ++bead) {
    if (model.mobility(beads[bead]) == 0) continue;
    for (int axis = 0; axis < 3; ++axis) {
      const auto moved = [&](double by) {
        Arms now = arms;
        for (std::size_t k = 0; k < 2; ++k)
          now[k][axis] += bead == 0 ? -by : bead == k + 1 ? by : 0;
        return energy(now);
      };
      sums.forces[beads[bead]][axis] -= (moved(h) - moved(-h)) / (2 * h);
      sums.laplacian += (moved(10 * h) - 2 * here + moved(-10 * h)) / (100 * h * h);
    }
  }
  constexpr int kAxes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
  for (int entry = 0; entry < 6; ++entry) {
    const auto strained = [&](double by) {
      Arms now = arms;
      for (Vector& arm : now) arm[kAxes[entry][0]] += by * arm[kAxes[entry][1]];
      return energy(now);
    };
    sums.virial[entry] -=
        (strained(kRelativeStep) - strained(-kRelativeStep)) / (2 * kRelativeStep);
  }
  return here;
}

}  // namespace

double reference_pair_noise(std::uint64_t seed, std::int64_t step, std::uint64_t tag_i,
                            std::uint64_t tag_j) {
  const std::uint64_t low = std::min(tag_i, tag_j);
  const std::uint64_t high = std::max(tag_i, tag_j);
  return reference_gaussian(seed, Stream::pair_noise, step, (low >> 32U) * 256 + (high >> 32U), low,
                            high);
}

double reference_bounded_noise(std::uint64_t seed, std::int64_t step, std::uint64_t tag_i,
                               std::uint64_t tag_j, std::uint32_t species_mask) {
  const r123array2x32 key = key_of_step(seed, Stream::pair_noise_keys, step, 0);
  std::uint32_t bits = key_of_step(seed, Stream::pair_noise_keys, step, 1).v[0];
  for (const std::uint64_t tag : {tag_i, tag_j}) {
    bits += threefry2x32_R(13, words(tag, tag >> 32U), key).v[0] & ~species_mask;
    bits += tag & species_mask;
  }
  bits = (bits ^ bits >> 16U) * 0x85EBCA6BU;
  bits = (bits ^ bits >> 13U) * 0xC2B2AE35U;
  const double place = (bits % 0x80000000U) * 0x1p-31;
  return place >= 0.5 && place < 0.5 + 1.0 / 3 ? std::sqrt(3) * (bits < 0x80000000U ? 1 : -1) : 0;
}

double reference_particle_noise(std::uint64_t seed, std::int64_t step, std::uint64_t tag,
                                int axis) {
  return reference_gaussian(seed, Stream::langevin_noise, step, 0, tag, (tag >> 32U) * 256 + axis);
}

double largest_error(const Vectors& a, const Vectors& b) {
  double largest = a.size() == b.size() ? 0 : NAN;
  for (std::size_t i = 0; i < a.size() && !std::isnan(largest); ++i) {
    const double error = norm(a[i] - b[i]);
    if (!(error <= largest)) largest = error;
  }
  return largest;
}

double root_mean_square(const Vectors& a) {
  double sum = 0;
  for (const Vector& x : a) sum += inner(x, x);
  return std::sqrt(sum / static_cast<double>(a.size()));
}

Vectors positions_of(const System& system) {
  Vectors r(system.particles.size());
  for (std::size_t i = 0; i < r.size(); ++i) r[i] = system.position(i);
  return r;
}

Vectors velocities_of(const System& system) {
  Vectors v(system.particles.size());
  for (std::size_t i = 0; i < v.size(); ++i) v[i] = system.velocity(i);
  return v;
}

ReferenceModel::ReferenceModel(const System& system) : system_(system) {
  if (system.model().exclude == 0) return;
  for (std::size_t i = 0; i < system.particles.size(); ++i) {
    std::set<std::size_t> reached = {i};
    for (int depth = 0; depth < system.model().exclude; ++depth) {
      const std::set<std::size_t> before = reached;
      for (const Bond& bond : system.topology.bonds) {
        if (before.count(bond.beads[0]) > 0) reached.insert(bond.beads[1]);
        if (before.count(bond.beads[1]) > 0) reached.insert(bond.beads[0]);
      }
    }
    for (const std::size_t j : reached) excluded_.emplace(i, j);
  }
}

double ReferenceModel::mobility(std::size_t i) const {
  return system_.model().species[system_.particles[i].species].frozen ? 0 : 1 / system_.mass(i);
}

std::uint32_t ReferenceModel::species_mask() const {
  std::uint32_t room = 1;
  while (room < system_.model().species.size()) room *= 2;
  return room - 1;
}

std::uint64_t ReferenceModel::tag(std::size_t i) const {
  return system_.particles[i].id * (species_mask() + 1) + system_.particles[i].species;
}

Vector ReferenceModel::wrapped(Vector r, double time) const {
  const Vector& length = system_.model().box.length;
  r[0] -= std::floor(r[2] / length[2]) * system_.shear_offset(time);
  for (int axis = 0; axis < 3; ++axis) r[axis] -= std::floor(r[axis] / length[axis]) * length[axis];
  return r;
}

ReferenceModel::Pair ReferenceModel::pair_of(std::size_t i, std::size_t j, const Vectors& r,
                                             double time) const {
  const Model& model = system_.model();
  const Vector& length = model.box.length;
  Vector d = r[i] - r[j];
  const double images = std::round(d[2] / length[2]);
  d[0] -= images * system_.shear_offset(time);
  for (int axis = 0; axis < 3; ++axis) d[axis] -= std::round(d[axis] / length[axis]) * length[axis];
  const PairCoefficients& c =
      model.pair(system_.particles[i].species, system_.particles[j].species);
  return {
      i, j, d, -images * model.flow.shear_rate * length[2], std::max(1 - norm(d) / c.cutoff, 0.0),
      c};
}

std::vector<ReferenceModel::Pair> ReferenceModel::pairs(const Vectors& r, double time) const {
  std::vector<Pair> found;
  for (std::size_t i = 0; i < r.size(); ++i) {
    for (std::size_t j = i + 1; j < r.size(); ++j) {
      const Pair pair = pair_of(i, j, r, time);
      // The engine's range ends a millionth short of the cutoff.
      if (pair.overlap > 0x1p-20 && interacts(i, j)) found.push_back(pair);
    }
  }
  return found;
}

void ReferenceModel::add_morse_term(const PairTerm& term, const Vectors& r, double time,
                                    Statics& sums) const {
  const std::size_t species = system_.model().species.size();
  const std::vector<double>& cutoffs = term.parameters.at("cutoff");
  for (std::size_t i = 0; i < r.size(); ++i) {
    for (std::size_t j = i + 1; j < r.size(); ++j) {
      const std::size_t kind =
          system_.particles[i].species * species + system_.particles[j].species;
      const Vector d = pair_of(i, j, r, time).d;
      if (norm(d) >= cutoffs[kind] * (1 - 0x1p-20) || !interacts(i, j)) continue;
      const auto energy = [p = term.at(kind)](const Arms& arms) {
        return morse_energy_at(p, norm(arms[0])) - p.at("depth");
      };
      sums.pair_energy += differentiate(*this, {j, i}, {d}, energy, sums);
    }
  }
}

void ReferenceModel::add_bonded_terms(const Vectors& r, double time, Statics& sums) const {
  const Model& model = system_.model();
  const auto arm = [&](std::size_t from, std::size_t to) { return pair_of(to, from, r, time).d; };
  for (const Bond& bond : system_.topology.bonds) {
    const std::vector<std::size_t> beads(bond.beads.begin(), bond.beads.end());
    const auto energy = [&](const Arms& arms) {
      return bond_energy_at(model.bond_types[bond.type], norm(arms[0]));
    };
    sums.bond_energy += differentiate(*this, beads, {arm(beads[0], beads[1])}, energy, sums);
  }
  for (const Angle& angle : system_.topology.angles) {
    std::vector<std::size_t> beads(angle.beads.begin(), angle.beads.end());
    std::swap(beads[0], beads[1]);
    const auto energy = [&, shortest = 0.05 * model.max_cutoff()](const Arms& arms) {
      return angle_energy_at(model.angle_types[angle.type], arms, shortest);
    };
    sums.angle_energy += differentiate(
        *this, beads, {arm(beads[0], beads[1]), arm(beads[0], beads[2])}, energy, sums);
  }
}

Vectors ReferenceModel::bonded_forces(const Vectors& r, double time) const {
  Statics sums;
  sums.forces.resize(r.size());
  add_bonded_terms(r, time, sums);
  return sums.forces;
}

Statics ReferenceModel::statics(const Vectors& r, double time) const {
  const Model& model = system_.model();
  Statics sums;
  sums.forces.resize(r.size());
  for (const Pair& pair : pairs(r, time)) {
    if (norm(pair.d) == 0) continue;
    const auto energy = [&c = pair.coefficients](const Arms& arms) {
      const double overlap = 1 - norm(arms[0]) / c.cutoff;
      return c.a * c.cutoff / 2 * overlap * overlap;
    };
    sums.pair_energy += differentiate(*this, {pair.j, pair.i}, {pair.d}, energy, sums);
  }
  for (const PairTerm& term : model.pair_terms) add_morse_term(term, r, time, sums);
  add_bonded_terms(r, time, sums);
  for (std::size_t i = 0; i < r.size(); ++i) {
    if (mobility(i) == 0) continue;
    const Vector from_centre = r[i] - model.box.length * 0.5;
    sums.trap_energy += model.trap_k / 2 * inner(from_centre, from_centre);
    sums.forces[i] = sums.forces[i] - from_centre * model.trap_k;
    sums.laplacian += 3 * model.trap_k;
  }
  return sums;
}

Vectors ReferenceModel::forces(const Vectors& r, double time) const {
  const Model& model = system_.model();
  Vectors f = statics(r, time).forces;
  for (std::size_t i = 0; i < r.size(); ++i) {
    Vector g = model.species[system_.particles[i].species].acceleration;
    const bool is_below = wrapped(r[i], time)[2] < model.box.length[2] / 2;
    g[0] += is_below ? model.flow.periodic_poiseuille : -model.flow.periodic_poiseuille;
    f[i] = f[i] + g * system_.mass(i);
  }
  return f;
}

}  // namespace dissipa::test

#pragma once

#include <array>
#include <set>
#include <vector>

#include "support/system.hpp"

// Plain double precision over all pairs, on unwrapped coordinates. It shares no code with the
// engine: only energies are written out, and all their derivatives are numerical.

namespace dissipa::test {

using Vectors = std::vector<Vector>;

inline Vector operator+(const Vector& a, const Vector& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Vector operator-(const Vector& a, const Vector& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Vector operator*(const Vector& a, double s) { return {a[0] * s, a[1] * s, a[2] * s}; }
inline double inner(const Vector& a, const Vector& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline double norm(const Vector& a) { return std::sqrt(inner(a, a)); }

/// The largest distance between corresponding vectors; NaN if any is.
double largest_error(const Vectors& a, const Vectors& b);
double root_mean_square(const Vectors& a);

/// The engine's random numbers as its documents define them, from Random123 and libm.
double reference_pair_noise(std::uint64_t seed, std::int64_t step, std::uint64_t tag_i,
                            std::uint64_t tag_j);
double reference_bounded_noise(std::uint64_t seed, std::int64_t step, std::uint64_t tag_i,
                               std::uint64_t tag_j, std::uint32_t species_mask);
double reference_particle_noise(std::uint64_t seed, std::int64_t step, std::uint64_t tag, int axis);

/// Sums over the whole system. Frozen particles feel no force.
struct Statics {
  double pair_energy = 0;
  double bond_energy = 0;
  double angle_energy = 0;
  double trap_energy = 0;
  double laplacian = 0;
  std::array<double, 6> virial{};  ///< xx, yy, zz, xy, xz, yz
  Vectors forces;
};

/// All of a System's model but its walls.
class ReferenceModel {
 public:
  struct Pair {
    std::size_t i;
    std::size_t j;
    Vector d;        ///< r_i - r_j, between the nearest images
    double slip;     ///< what those images add to v_i - v_j along x
    double overlap;  ///< 1 - r/cutoff, or 0 beyond it
    PairCoefficients coefficients;

    Vector direction() const { return norm(d) > 0 ? d * (1 / norm(d)) : Vector{}; }
  };

  explicit ReferenceModel(const System& system);

  Pair pair_of(std::size_t i, std::size_t j, const Vectors& r, double time) const;
  /// Those in range that are neither excluded nor both frozen.
  std::vector<Pair> pairs(const Vectors& r, double time) const;
  Statics statics(const Vectors& r, double time) const;
  /// With the body forces.
  Vectors forces(const Vectors& r, double time) const;

  /// Of the bonds and angles alone.
  Vectors bonded_forces(const Vectors& r, double time) const;

  /// Into the box.
  Vector wrapped(Vector r, double time) const;
  /// 1/mass, or 0 if frozen.
  double mobility(std::size_t i) const;
  std::uint32_t species_mask() const;
  std::uint64_t tag(std::size_t i) const;
  const System& system() const { return system_; }

 private:
  bool interacts(std::size_t i, std::size_t j) const {
    return mobility(i) + mobility(j) > 0 && excluded_.count({i, j}) == 0;
  }
  void add_bonded_terms(const Vectors& r, double time, Statics& sums) const;
  void add_morse_term(const PairTerm& term, const Vectors& r, double time, Statics& sums) const;

  System system_;
  std::set<std::pair<std::size_t, std::size_t>> excluded_;
};

Vectors positions_of(const System& system);
Vectors velocities_of(const System& system);

/// The equations of each integrator.
class ReferenceStepper {
 public:
  /// `start` is the state at step 0, from which it takes the force that some schemes carry.
  explicit ReferenceStepper(const System& start);

  /// Takes one step from `now`, which must be close to where the last one ended.
  void step(const System& now);

  Vectors r;
  Vectors v;
  double thermostat = 0;

 private:
  using Pairs = std::vector<ReferenceModel::Pair>;

  void dpd_de();
  void dpd_vv();
  void groot_warren();
  void shardlow();
  void pnhl();
  void aboba();
  void gjf();
  void baoab();

  /// f^D with each pair's gamma, or else with `common` for all.
  Vectors friction(const Pairs& pairs, const Vectors& velocities,
                   std::optional<double> common = {}) const;
  /// f^R of the step that ends at `step`.
  Vectors noise(const Pairs& pairs, std::int64_t step) const;
  /// x + factor f/m
  Vectors pushed(Vectors x, const Vectors& f, double factor) const;
  int sweep_colour(const ReferenceModel::Pair& pair) const;

  ReferenceModel model_;
  Scheme scheme_;
  double dt_;
  double kT_;
  std::uint64_t seed_;
  std::int64_t step_ = 0;
  double time_ = 0;
  Vectors carried_;
};

}  // namespace dissipa::test

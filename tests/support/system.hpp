#pragma once

#include <string>
#include <vector>

#include "dissipa/detail/core/random.hpp"
#include "dissipa/model/configuration.hpp"
#include "dissipa/model/settings.hpp"

namespace dissipa::test {

/// A whole small system, the same on every rank, with its particles in the order of their ids.
struct System {
  /// No particles yet; a = 25, gamma = 4.5, and DPD-DE at dt = 0.02.
  explicit System(const Vector& box, int species_count = 1);

  Model& model() { return settings.model; }
  const Model& model() const { return settings.model; }
  /// With gjf's and pnhl's friction as the input would default it.
  System& use(Integrator integrator, double dt);
  System& set_all(double PairCoefficients::*coefficient, double value);
  void set_pair(std::size_t i, std::size_t j, const PairCoefficients& coefficients);

  /// Each returns the new particle's id. Without a velocity, it is Maxwellian.
  std::int64_t add(const Vector& position, const Vector& velocity, int species = 0);
  std::int64_t add_thermal(const Vector& position, int species = 0);
  void add_bond(std::int64_t a, std::int64_t b, int type = 0);
  void add_angle(std::int64_t a, std::int64_t vertex, std::int64_t b, int type = 0);
  /// At random places, taking the species in turn.
  System& fill(int count);
  /// A random walk that takes the species and the types of bonds and angles in turn.
  void add_chain(int beads, double bond_length);
  Vector random_place();

  double time() const { return static_cast<double>(global.step) * settings.scheme.dt; }
  /// How far the image above the box has slid at that time.
  double shear_offset(double at) const;
  /// Unwrapped, and so continuous across every boundary.
  Vector position(std::size_t i) const;
  Vector velocity(std::size_t i) const;
  double mass(std::size_t i) const { return model().species[particles[i].species].mass; }

  Settings settings;
  std::vector<Particle> particles;
  Topology topology;
  GlobalState global;
  bool resumed = false;
  RandomSequence random{1, Stream::start_position, 0};
};

BondType morse_bond(double depth, double alpha, double r0);
AngleStyle cosine_squared();
/// Near 0 and pi, a force that goes as 1/sine has lost its digits. This swaps such laws for others.
System with_regular_angles(System system);

/// Farago and Grønbech-Jensen's 500 particles.
System paper_fluid();

struct Scenario {
  std::string name;
  System system;
};

/// One small system for each feature and a few for their combinations, without those that the
/// input refuses for this integrator.
std::vector<Scenario> feature_scenarios(Integrator integrator);

std::vector<Integrator> all_integrators();

}  // namespace dissipa::test

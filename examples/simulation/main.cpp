// An ideal gas of dumbbells, whose springs hold 3/2 kT each: 0.75 kT for each bead.

#include <cstdio>
#include <random>
#include <vector>

#include "dissipa/engine/simulation.hpp"
#include "dissipa/parallel/runtime.hpp"

int main() try {
  const dissipa::Runtime runtime;

  dissipa::Settings settings;
  dissipa::Model& model = settings.model;
  model.box.length = {8, 8, 8};
  model.species = {{"A"}};
  model.pairs = {{/*a=*/0, /*gamma=*/4.5, /*cutoff=*/1}};
  model.bond_types = {{"spring", dissipa::BondStyle::harmonic, /*k=*/4}};
  settings.scheme.dt = 0.02;

  std::mt19937 random(1);
  std::uniform_real_distribution<double> along(0, 8);
  std::vector<dissipa::Bead> beads;
  dissipa::Topology terms;
  for (std::int64_t first = 0; first < 1500; first += 2) {
    const dissipa::Bead bead{{along(random), along(random), along(random)}};
    beads.insert(beads.end(), 2, bead);
    terms.bonds.push_back({{first, first + 1}, /*type=*/0});
  }
  const dissipa::Start start = dissipa::start_from(beads, terms, model);

  dissipa::Simulation simulation(settings, start);
  simulation.step(500);
  for (int line = 0; line < 20; ++line) {
    simulation.step(150);
    const dissipa::Measurement sample = simulation.measure();
    if (!dissipa::Communicator().is_root()) continue;
    std::printf("%g %.9g %.9g\n", simulation.time(), sample["kinetic_temperature"],
                sample["bond_energy"]);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}

#include <cstdio>

#include "dissipa/app/engine.hpp"
#include "dissipa/io/input.hpp"
#include "dissipa/model/stability.hpp"
#include "dissipa/parallel/runtime.hpp"

int main() {
  using namespace dissipa;
  const Runtime runtime;
  Settings settings;
  Model& model = settings.model;
  model.box = {{4, 4, 4}};
  model.species = {{"A", 2}};
  model.pairs = {{25, 4.5, 1}};
  model.bond_types = {{"spring", BondStyle::harmonic, 4, 0, 0}};
  model.bond_count = 1;
  settings.scheme.dt = moderate_step(model, settings.scheme);

  Start start;
  start.configuration.global.momentum_unit = momentum_unit(model, settings.scheme);
  start.configuration.particles = {{0}, {1, {model.box.to_fixed(0, 1.5), 0, 0}}};
  start.topology.bonds = {Bond{{0, 1}, 0}};
  const auto engine =
      standard_engine().make(settings, start.configuration, start.topology, Communicator());
  std::printf("%.9g\n", engine->measure().values.front());
  return format_resolved(settings.resolved).empty() ? 0 : 1;
}

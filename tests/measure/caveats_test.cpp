#include "dissipa/detail/measure/caveats.hpp"

#include <functional>
#include <map>

#include "support/catch.hpp"

namespace dissipa {
namespace {

using Velocity = std::function<double(double)>;

Settings fluid(int species = 1) {
  Settings settings;
  settings.model.box.length = {5, 5, 10};
  settings.model.species.assign(species, Species{"A", 300});
  settings.model.pairs.resize(static_cast<std::size_t>(species) * species);
  return settings;
}

/// For samples that alternate 0.001 about `means`, with the velocity a function of z.
std::map<std::string, std::string> caveats(
    const Settings& settings, std::map<std::string, double> means = {},
    const Velocity& velocity = [](double /*z*/) { return 0.0; }) {
  const int slabs = profile_bin_count(settings);
  Averages averages(observable_names(settings), slabs);
  for (int i = 0; i < 256; ++i) {
    const double noise = i % 2 == 0 ? 1e-3 : -1e-3;
    Sample sample;
    for (const std::string& name : observable_names(settings))
      sample.values.push_back(means[name] + noise);
    for (int k = 0; k < slabs; ++k)
      sample.profile.push_back({3, velocity(10 * (k + 0.5) / slabs) + noise, 1});
    averages.add(sample);
  }
  std::map<std::string, std::string> found;
  for (const Caveat& caveat : caveats_of(settings, averages))
    found[caveat.observable] = caveat.text;
  return found;
}

bool says(const std::string& text, const char* words) {
  return text.find(words) != std::string::npos;
}

TEST_CASE("a plain fluid at rest has no caveat") { CHECK(caveats(fluid()).empty()); }

TEST_CASE("a surface tension says what it assumes, and what speaks against that") {
  Settings mixture = fluid(2);
  CHECK(says(caveats(mixture)["surface_tension"], "assumes two flat interfaces"));
  CHECK(says(caveats(mixture, {{"pressure_xx", 0.5}})["surface_tension"], "not flat and normal"));
  mixture.model.trap_k = 1;
  CHECK(says(caveats(mixture)["surface_tension"], "trap"));
  mixture.model.species[1].count = 0;
  CHECK(says(caveats(mixture)["surface_tension"], "only one species"));
}

TEST_CASE("the pressure is not the fluid's with walls, a trap or frozen beads") {
  Settings settings = fluid(2);
  CHECK(caveats(settings).count("pressure") == 0);
  settings.model.walls = Walls{};
  CHECK(says(caveats(settings)["pressure"], "pressure_zz"));
  settings.model.species[1].frozen = true;
  CHECK(says(caveats(settings)["virial_pressure"], "frozen"));
  settings.model.trap_k = 1;
  CHECK(says(caveats(settings)["pressure"], "trapped"));
}

TEST_CASE("a driven fluid's temperatures and speed have their caveats") {
  Settings settings = fluid(2);
  settings.model.species[0].acceleration = {0.1, 0, 0};
  auto found = caveats(settings);
  CHECK(says(found["configurational_temperature"], "driven"));
  CHECK(says(found["kinetic_temperature"], "one species through another"));
  CHECK(says(found["flow_speed"], "without end"));
  settings.model.species[1].frozen = true;
  found = caveats(settings);
  CHECK(says(found["kinetic_temperature"], "round frozen beads"));
  CHECK(found.count("flow_speed") == 0);
}

TEST_CASE("a viscosity needs the profile that its formula assumes") {
  for (const int species : {1, 2}) {
    Settings shear = fluid(species);
    shear.model.flow.shear_rate = 0.2;
    Settings channel = fluid(species);
    channel.model.walls = Walls{1, 1};
    for (Species& s : channel.model.species) s.acceleration = {0.1, 0, 0};
    Settings periodic = fluid(species);
    periodic.model.flow.periodic_poiseuille = 0.1;

    const auto check = [species](const Settings& settings, const Velocity& right,
                                 const Velocity& plug) {
      const std::string sound = caveats(settings, {{"flow_speed", 1}}, right)["viscosity"];
      CHECK((species == 1 ? sound.empty() : says(sound, "apparent")));
      CHECK(says(caveats(settings, {{"flow_speed", 1}}, plug)["viscosity"], "profile"));
    };
    const Velocity halves = [](double z) { return z < 5 ? 1.0 : -1.0; };
    check(
        shear, [](double z) { return 0.2 * z - 1; }, [&](double z) { return -halves(z); });
    check(
        channel, [](double z) { return 1 + 0.06 * z * (10 - z); }, [](double) { return 2.0; });
    check(
        periodic, [](double z) { return 0.24 * (z < 5 ? z : 10 - z) * (5 - z); }, halves);
  }
}

}  // namespace
}  // namespace dissipa

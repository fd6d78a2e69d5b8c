#include "support/checks.hpp"

// Errors come from blocking the samples, so they allow for correlation.

namespace dissipa::test {
namespace {

struct TableRow {
  Integrator integrator;
  double dt;
  double energy;
  double deviation;
  double kinetic;
  double configurational;
  double lambda = 0.65;
};

// The paper's fluid, from a plain double-precision program run for 6,000 to 12,000 time units.
const std::vector<TableRow> kPaperRows = {
    {Integrator::dpd_de, 0.05, 6.9365, 0.0329, 0.970, 1.026},
    {Integrator::dpd_de, 0.10, 7.0069, 0.0371, 0.920, 1.213},
    {Integrator::dpd_vv, 0.05, 6.9749, 0.0349, 1.004, 1.104},
    {Integrator::dpd_vv, 0.10, 7.2754, 0.0523, 1.189, 1.909},
    {Integrator::groot_warren, 0.05, 6.9592, 0.0343, 0.999, 1.070},
    {Integrator::groot_warren, 0.05, 6.9807, 0.0355, 1.042, 1.115, 0.5},
    {Integrator::shardlow, 0.05, 6.9696, 0.0343, 1.013, 1.096},
    {Integrator::aboba, 0.05, 6.9256, 0.0326, 1.045, 0.986},
    {Integrator::aboba, 0.10, 6.9484, 0.0345, 1.322, 0.981}};
const std::vector<TableRow> kMorePaperRows = {
    {Integrator::dpd_de, 0.02, 6.9283, 0.0328, 0.995, 1.004},
    {Integrator::dpd_de, 0.04, 6.9333, 0.0334, 0.981, 1.016},
    {Integrator::dpd_de, 0.08, 6.9629, 0.0348, 0.935, 1.093},
    {Integrator::dpd_vv, 0.02, 6.9344, 0.0332, 0.997, 1.016},
    {Integrator::dpd_vv, 0.04, 6.9568, 0.0340, 0.999, 1.064},
    {Integrator::dpd_vv, 0.08, 7.0819, 0.0408, 1.051, 1.365},
    {Integrator::aboba, 0.08, 6.9296, 0.0327, 1.149, 0.974}};

Averaged settled_averages(const System& system, double time) {
  return Simulation(system).run(15).average(time, 0.2);
}

/// With n independent samples, the mean errs by s / sqrt(n) and the deviation by s / sqrt(2n).
Measured deviation_of(const Series& series) {
  return {series.estimate().deviation, series.estimate().error / std::sqrt(2)};
}

void check_rows(const std::vector<TableRow>& rows, double time, bool bounded_noise = false) {
  for (const TableRow& row : rows) {
    if (bounded_noise && !traits_of(row.integrator).reads("noise")) continue;
    CAPTURE(name_of(row.integrator), row.dt, row.lambda);
    System system = paper_fluid().use(row.integrator, row.dt);
    system.settings.scheme.lambda = row.lambda;
    system.settings.scheme.bounded_noise = bounded_noise;
    const Averaged found = settled_averages(system, time);
    check_agrees("E", mean_of(found.at("potential_energy")),
                 {row.energy, row.energy > 7.2 ? 0.001 : 0.0005});
    check_agrees("sigma_E", deviation_of(found.at("potential_energy")), {row.deviation, 0.0004});
    check_agrees("T_k", mean_of(found.at("kinetic_temperature")), {row.kinetic, 0.001});
    // The two sums are anticorrelated at worst, and the table's error is ours at its length.
    const Measured force = mean_of(found.at("force_squared"));
    const Measured laplacian = mean_of(found.at("energy_laplacian"));
    const double ratio = force.value / laplacian.value;
    const double error = ratio * (force.error / force.value + laplacian.error / laplacian.value);
    check_agrees("T_conf", {ratio, error}, {row.configurational, error * std::sqrt(time / 6000)});
  }
}

void check_high_friction(double time) {
  for (const auto& [integrator, temperature] : {std::pair{Integrator::dpd_de, 1.150},
                                                {Integrator::aboba, 1.093},
                                                {Integrator::shardlow, 0.999}}) {
    INFO(name_of(integrator));
    const System system =
        paper_fluid().set_all(&PairCoefficients::gamma, 40.5).use(integrator, 0.03);
    check_agrees("T_k", mean_of(settled_averages(system, time).at("kinetic_temperature")),
                 {temperature, 0.001});
  }
}

/// Against Metropolis Monte Carlo of 375 particles at density 3. Two steps cancel the term in dt^2.
void check_limit(const std::vector<Integrator>& integrators, double time) {
  for (const Integrator integrator : integrators) {
    INFO(name_of(integrator));
    System system = System({5, 5, 5}).fill(375);
    const Averaged coarse = settled_averages(system.use(integrator, 0.04), time / 2);
    const Averaged fine = settled_averages(system.use(integrator, 0.02), time);
    const auto extrapolated = [&](const char* name) {
      const Measured a = mean_of(fine.at(name));
      const Measured b = mean_of(coarse.at(name));
      return Measured{(4 * a.value - b.value) / 3, std::hypot(4 * a.error, b.error) / 3};
    };
    check_agrees("E", extrapolated("potential_energy"), {4.5439, 0.0002});
    check_agrees("virial pressure", extrapolated("virial_pressure"), {20.648, 0.001});
    check_agrees("T_k", extrapolated("kinetic_temperature"), {1, 0});
  }
}

/// Metropolis Monte Carlo gives 0.0327. A thermostat that rings gives more.
void check_pnhl_fluctuations(double time) {
  const Averaged found = settled_averages(paper_fluid().use(Integrator::pnhl, 0.05), time);
  check_agrees("sigma_E", deviation_of(found.at("potential_energy")), {0.0327, 0.0001});
}

/// LAMMPS gives 2.12(2).
void check_surface_tension(double time) {
  System system({6, 6, 12}, 2);
  system.set_pair(0, 1, {50, 4.5, 1});
  for (int k = 0; k < 2 * 648; ++k) {
    Vector place = system.random_place();
    place[2] = place[2] / 2 + 6 * (k % 2);
    system.add_thermal(place, k % 2);
  }
  check_agrees("surface tension", mean_of(settled_averages(system, time).at("surface_tension")),
               {2.12, 0.02});
}

}  // namespace

TEST_CASE("the pair schemes give the paper's fluid its known biases") {
  check_rows(kPaperRows, 150);
}
TEST_CASE("so they do with bounded noise") { check_rows(kPaperRows, 150, /*bounded_noise=*/true); }
TEST_CASE("so they do at high friction") { check_high_friction(40); }
TEST_CASE("pnhl gives the energy its canonical spread") { check_pnhl_fluctuations(600); }
TEST_CASE("two fluids have their surface tension") { check_surface_tension(80); }
TEST_CASE("pressure and energy tend to their Monte Carlo values") {
  check_limit({Integrator::dpd_de, Integrator::pnhl, Integrator::gjf, Integrator::baoab}, 120);
}

TEST_CASE("long runs: known biases", "[.slow]") {
  check_rows(kPaperRows, 2000);
  check_rows(kMorePaperRows, 1000);
  check_high_friction(300);
}
TEST_CASE("long runs: bounded noise", "[.slow]") {
  check_rows(kPaperRows, 2000, /*bounded_noise=*/true);
  check_rows(kMorePaperRows, 1000, /*bounded_noise=*/true);
}
TEST_CASE("long runs: Monte Carlo limit", "[.slow]") { check_limit(all_integrators(), 600); }
TEST_CASE("long runs: surface tension", "[.slow]") { check_surface_tension(1000); }

TEST_CASE("other units give the same fluid") {
  constexpr double kEnergy = 0.01;
  constexpr double kMass = 300;
  constexpr double kLength = 2.5;
  const double time = kLength * std::sqrt(kMass / kEnergy);
  System system(Vector{5, 5, 5} * kLength);
  system.model().kT = kEnergy;
  system.model().species[0].mass = kMass;
  system.set_pair(0, 0, {25 * kEnergy / kLength, 4.5 * kMass / time, kLength});
  system.fill(500).use(Integrator::dpd_de, 0.1 * time);
  const Averaged found = Simulation(system).run(15 * time).average(200 * time, 0.2 * time);
  check_agrees("E", mean_of(found.at("potential_energy")), {7.0069 * kEnergy, 0.0005 * kEnergy});
  check_agrees("T_k", mean_of(found.at("kinetic_temperature")), {0.920 * kEnergy, 0.001 * kEnergy});
}

}  // namespace dissipa::test

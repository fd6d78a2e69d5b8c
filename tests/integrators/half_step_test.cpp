#include "support/checks.hpp"

// The statistics of baoab, of its sub-steps and of the half-step temperature, against a plain
// double-precision program with Gaussian noise.

namespace dissipa::test {
namespace {

struct FluidRow {
  Integrator integrator;
  double dt;
  double energy;
  double kinetic;
  double half_step;
  double configurational;
  double diffusion;
};

// The paper's fluid, for 2,400 to 4,800 time units.
const std::vector<FluidRow> kFluidRows = {
    {Integrator::baoab, 0.05, 6.9323, 0.970, 0.999, 1.017, 0.259},
    {Integrator::baoab, 0.10, 6.9829, 0.896, 1.019, 1.159, 0.258},
    {Integrator::dpd_de, 0.10, 7.0068, 0.920, 1.039, 1.211, 0.262}};
const std::vector<FluidRow> kMoreFluidRows = {
    {Integrator::baoab, 0.08, 6.9519, 0.928, 1.003, 1.071, 0.258},
    {Integrator::baoab, 0.087, 6.9594, 0.916, 1.006, 1.092, 0.258},
    {Integrator::dpd_de, 0.05, 6.9376, 0.972, 1.000, 1.026, 0.259},
    {Integrator::dpd_de, 0.08, 6.9633, 0.934, 1.008, 1.095, 0.255}};

void check_fluid(const std::vector<FluidRow>& rows, double time) {
  for (const FluidRow& row : rows) {
    CAPTURE(name_of(row.integrator), row.dt);
    const Averaged found =
        Simulation(paper_fluid().use(row.integrator, row.dt)).run(15).average(time, 0.4);
    check_agrees("E", mean_of(found.at("potential_energy")), {row.energy, 0.0008});
    check_agrees("T_k", mean_of(found.at("kinetic_temperature")), {row.kinetic, 0.001});
    check_agrees("half step", mean_of(found.at("half_step_temperature")), {row.half_step, 0.001});
    // The Laplacian varies far less than the squared force.
    const Measured force = mean_of(found.at("force_squared"));
    const double laplacian = mean_of(found.at("energy_laplacian")).value;
    check_agrees("T_conf", {force.value / laplacian, force.error / laplacian},
                 {row.configurational, 0.002});
  }
}

/// The slope of the mean squared displacement between the lags 30 and 60.
Measured diffusion_of(const System& system, int intervals) {
  Simulation simulation(system);
  std::vector<Vectors> frames;
  std::vector<double> times;
  for (int k = 0; k <= intervals; ++k) {
    const System now = simulation.run(30).state();
    Vectors positions = positions_of(now);
    Vector centre{};  // it drifts
    for (const Vector& r : positions)
      centre = centre + r * (1.0 / static_cast<double>(positions.size()));
    for (Vector& r : positions) r = r - centre;
    frames.push_back(positions);
    times.push_back(now.time());
  }
  const std::size_t count = frames[0].size();
  double sum = 0;
  for (std::size_t k = 2; k < frames.size(); ++k) {
    for (std::size_t i = 0; i < count; ++i) {
      const Vector both = frames[k][i] - frames[k - 2][i];
      const Vector last = frames[k][i] - frames[k - 1][i];
      sum += inner(both, both) - inner(last, last);
    }
  }
  // With Gaussian moves a and b, each term a^2 + 2ab has the relative variance 6 along one axis.
  const double terms = 3.0 * static_cast<double>(count) * (intervals - 1);
  const double diffusion = sum / terms / (2 * (times[1] - times[0]));
  return {diffusion, diffusion * std::sqrt(6 / terms)};
}

struct MeltRow {
  double dt;
  int substeps;
  double pair_energy;
  double bond_energy;
};

/// That of inputs/stiff-melt.ini. Without a step its energies are 4.551 and 0.455.
void check_melt(const std::vector<MeltRow>& rows, double time) {
  System start({5, 5, 5});
  start.model().bond_types = {{"1", BondStyle::harmonic, 400, 0.7, 0}};
  for (int chain = 0; chain < 38; ++chain) start.add_chain(10, 0.7);
  for (const MeltRow& row : rows) {
    CAPTURE(row.dt, row.substeps);
    System system = start;
    system.use(Integrator::baoab, row.dt).settings.scheme.bond_substeps = row.substeps;
    const Averaged found = Simulation(system).run(20).average(time, 0.4);
    check_agrees("pair energy", mean_of(found.at("pair_energy")), {row.pair_energy, 0.001});
    check_agrees("bond energy", mean_of(found.at("bond_energy")), {row.bond_energy, 0.001});
  }
}

}  // namespace

TEST_CASE("the paper's fluid has its known temperatures at the whole and the half step") {
  check_fluid(kFluidRows, 200);
}

TEST_CASE("baoab diffuses as it should at a long step") {
  check_agrees("D", diffusion_of(paper_fluid().use(Integrator::baoab, 0.1), 20), {0.258, 0.002});
}

TEST_CASE("a stiff melt has its known energies with and without sub-steps") {
  check_melt({{0.04, 1, 4.546, 0.464}, {0.07, 6, 4.571, 0.463}}, 200);
}

TEST_CASE("three sub-steps give the stiff melt nearly the energies that it has without a step") {
  check_melt({{0.03, 3, 4.551, 0.455}}, 200);
}

TEST_CASE("long runs: baoab and the half step", "[.slow]") {
  check_fluid(kFluidRows, 1500);
  check_fluid(kMoreFluidRows, 1500);
  check_melt({{0.04, 1, 4.546, 0.464}, {0.06, 6, 4.565, 0.458}, {0.07, 6, 4.571, 0.463}}, 1500);
  for (const FluidRow& row : kFluidRows) {
    CAPTURE(name_of(row.integrator), row.dt);
    check_agrees("D", diffusion_of(paper_fluid().use(row.integrator, row.dt), 200),
                 {row.diffusion, 0.002});
  }
}

}  // namespace dissipa::test

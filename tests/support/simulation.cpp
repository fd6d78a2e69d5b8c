#include "support/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "dissipa/detail/domain/decomposition/decomposition.hpp"
#include "dissipa/model/term_kinds.hpp"

namespace dissipa::test {
namespace {

template <class T>
std::vector<T> block_for_rank(const std::vector<T>& all, const Communicator& comm) {
  const BlockPartition blocks(static_cast<std::int64_t>(all.size()), comm.size());
  return {all.begin() + blocks.begin(comm.rank()), all.begin() + blocks.end(comm.rank())};
}

Start share_of(const System& system, const Communicator& comm) {
  Start share{{block_for_rank(system.particles, comm), system.global, system.resumed}, {}};
  for_each_term_kind([&](auto kind) {
    share.topology.*kind.terms = block_for_rank(system.topology.*kind.terms, comm);
  });
  share.topology.labels = block_for_rank(system.topology.labels, comm);
  share.topology.has_labels = system.topology.has_labels;
  return share;
}

}  // namespace

Simulation::Simulation(const System& system, MPI_Comm comm)
    : system_(system), comm_(comm), running_(system.settings, share_of(system, comm_), comm_) {}

Simulation& Simulation::step(std::int64_t count) {
  running_.step(count);
  return *this;
}

Simulation& Simulation::run(double time) {
  return step(std::llround(time / system_.settings.scheme.dt));
}

Observed Simulation::measure() {
  const Measurement sample = running_.measure();
  Observed observed;
  for (const std::string& name : sample.names) observed[name] = sample[name];
  for (std::size_t k = 0; k < sample.profile.size(); ++k) {
    observed[fmt::format("density {}", k)] = sample.profile[k].density;
    observed[fmt::format("velocity {}", k)] = sample.profile[k].velocity;
    observed[fmt::format("temperature {}", k)] = sample.profile[k].temperature;
  }
  return observed;
}

Observed Simulation::step_and_measure() {
  running_.step_for_sample();
  return measure();
}

Averaged Simulation::average(double time, double every,
                             const std::function<void(Observed&)>& extra) {
  const double dt = system_.settings.scheme.dt;
  const std::int64_t stride = std::max<std::int64_t>(std::llround(every / dt), 1);
  Averaged averaged;
  for (std::int64_t left = std::llround(time / dt); left > 0; left -= stride) {
    Observed observed = step(stride - 1).step_and_measure();
    if (extra) extra(observed);
    for (const auto& [name, value] : observed) averaged[name].add(value);
  }
  return averaged;
}

System Simulation::state() {
  running_.check_health();
  const std::vector<Particle> own = running_.state().configuration.particles;
  const auto bytes = static_cast<int>(own.size() * sizeof(Particle));
  std::vector<int> sizes(comm_.size());
  MPI_Allgather(&bytes, 1, MPI_INT, sizes.data(), 1, MPI_INT, comm_.handle());
  std::vector<int> starts = {0};
  for (const int size : sizes) starts.push_back(starts.back() + size);

  System now = system_;
  now.global = running_.global();
  now.resumed = true;
  now.particles.resize(starts.back() / sizeof(Particle));
  MPI_Allgatherv(own.data(), bytes, MPI_BYTE, now.particles.data(), sizes.data(), starts.data(),
                 MPI_BYTE, comm_.handle());
  std::sort(now.particles.begin(), now.particles.end(),
            [](const Particle& a, const Particle& b) { return a.id < b.id; });
  return now;
}

std::vector<Vector> engine_forces(System system) {
  system.set_all(&PairCoefficients::gamma, 0).use(Integrator::dpd_vv, system.settings.scheme.dt);
  system.resumed = false;
  const System start = Simulation(system).state();
  const double per_unit = 2 * start.global.momentum_unit / start.settings.scheme.dt;
  std::vector<Vector> forces;
  forces.reserve(start.particles.size());
  for (const Particle& p : start.particles)
    forces.push_back({p.carried[0] * per_unit, p.carried[1] * per_unit, p.carried[2] * per_unit});
  return forces;
}

std::string first_difference(const System& a, const System& b) {
  const auto fields = [](const GlobalState& g) {
    return std::tie(g.step, g.momentum_unit, g.thermostat, g.start_energy, g.hot_checks);
  };
  if (a.particles.size() != b.particles.size()) return "the number of particles";
  for (std::size_t i = 0; i < a.particles.size(); ++i) {
    const Particle& p = a.particles[i];
    const Particle& q = b.particles[i];
    if (p.id != q.id || p.species != q.species) return fmt::format("the tag of {}", p.id);
    if (p.position != q.position) return fmt::format("the position of {}", p.id);
    if (p.momentum != q.momentum) return fmt::format("the momentum of {}", p.id);
    if (p.carried != q.carried) return fmt::format("the carried impulse of {}", p.id);
  }
  return fields(a.global) == fields(b.global) ? "" : "the global state";
}

std::string first_difference(const Observed& a, const Observed& b) {
  if (a.size() != b.size()) return "the number of values";
  for (const auto& [name, value] : a) {
    const double other = b.at(name);
    if (value != other && !(std::isnan(value) && std::isnan(other)))
      return fmt::format("{}: {} and {}", name, value, other);
  }
  return "";
}

std::vector<std::array<int, 3>> rank_grids(const System& system) {
  const int ranks = Communicator().size();
  const std::array<int, 3> most = global_cells(system.settings);
  std::vector<std::array<int, 3>> grids = {{0, 0, 0}};
  for (int x = 1; x <= ranks && ranks > 1; ++x) {
    for (int y = 1; x * y <= ranks; ++y) {
      const int z = ranks / (x * y);
      if (x * y * z == ranks && x <= most[0] && y <= most[1] && z <= most[2])
        grids.push_back({x, y, z});
    }
  }
  return grids;
}

}  // namespace dissipa::test

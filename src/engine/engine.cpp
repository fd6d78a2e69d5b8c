#include <fmt/format.h>

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/domain/decomposition/decomposition.hpp"
#include "dissipa/detail/engine/capacity.hpp"
#include "dissipa/engine/engine_dispatch.hpp"
#include "dissipa/model/term_kinds.hpp"

DISSIPA_DECLARE_ENGINE(soft_repulsion)

namespace dissipa {
namespace {

VectorUnit choose_vector_unit(VectorUnit wanted) {
  const std::vector<VectorUnit> usable = usable_vector_units();
  if (usable.empty())
    throw InputError("run.vectors: this build has no vector unit that this CPU runs");
  if (wanted == VectorUnit::automatic) return usable.front();
  if (std::find(usable.begin(), usable.end(), wanted) == usable.end()) {
    throw InputError(
        fmt::format("run.vectors asks for {}, which this build or CPU lacks; use auto or {}",
                    name_of(wanted), name_of(usable.front())));
  }
  return wanted;
}

/// The arrays of the domain, the forces and the hungriest integrator, with room to grow.
double bytes_per_particle(const Settings& settings) {
  const Model& model = settings.model;

  const double per_pair = settings.scheme.traits().has(SchemeTraits::sweeps_pairs) ? 72 : 22;
  const auto terms = static_cast<double>(term_count(model));
  const double bonded = terms > 0 ? 200 + 80 * terms / static_cast<double>(model.particle_count()) +
                                        16 * model.exclude
                                  : 0;
  return 280 + pairs_per_particle(settings) * per_pair + bonded;
}

}  // namespace

EngineFactory dispatching_factory(const std::string& name, EngineMaker* avx512, EngineMaker* avx2,
                                  EngineMaker* portable) {
  return {name, [=](const Settings& settings, Configuration configuration, const Topology& topology,
                    const Communicator& comm) {
            require_countable(settings, comm.size());
            VectorUnit unit = VectorUnit::portable;
            comm.agree([&] { unit = choose_vector_unit(settings.execution.vectors); });
            EngineMaker* make = version_for(unit, avx512, avx2, portable);
            return make(settings, std::move(configuration), topology, comm);
          }};
}

EngineFactory standard_engine() { return soft_repulsion_factory(); }

EnginePlan plan_engine(const Settings& settings, int ranks) {
  const Model& model = settings.model;
  EnginePlan plan{choose_rank_grid(settings, ranks),
                  choose_vector_unit(settings.execution.vectors)};
  double particles = model.density();
  for (int axis = 0; axis < 3; ++axis) {
    // Ghosts take about half as much as owned particles.
    particles *= model.box.length[axis] / plan.rank_grid[axis] +
                 (plan.rank_grid[axis] > 1 ? pair_reach(settings) : 0);
  }
  plan.bytes_per_rank = particles * bytes_per_particle(settings);
  return plan;
}

}  // namespace dissipa

#include "dissipa/engine/engine_dispatch.hpp"

#include "dissipa/detail/engine/capacity.hpp"

DISSIPA_DECLARE_ENGINE(soft_repulsion)

namespace dissipa {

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

}  // namespace dissipa

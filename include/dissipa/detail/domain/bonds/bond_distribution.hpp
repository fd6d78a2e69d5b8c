#pragma once

#include <memory>

#include "dissipa/detail/domain/bonds/bond_graph.hpp"
#include "dissipa/model/configuration.hpp"

namespace dissipa {

struct DistributedBonds {
  std::unique_ptr<BondGraph> graph;  ///< null if the system has no bonded terms
  std::int64_t exclusion_span = 0;   ///< the largest difference of two ids that exclude each other
};

/// Brings each term and exclusion to the ranks that own its beads, or beads so many hops from them.
/// Collective.
DistributedBonds distribute_bonds(const Model& model, const Topology& topology,
                                  const std::vector<Particle>& particles,
                                  const Decomposition& decomposition, const Communicator& comm,
                                  int hops = 1);

}  // namespace dissipa

#pragma once

#include <vector>

#include "dissipa/detail/domain/bonds/bond_distribution.hpp"
#include "dissipa/detail/parallel/device_memory.hpp"
#include "dissipa/detail/parallel/loops.hpp"

DISSIPA_KERNELS_BEGIN

/// This rank's bond graph, and the sites of its slots where kernels can reach them.
class LocalBonds {
 public:
  explicit LocalBonds(DistributedBonds bonds) : bonds_(std::move(bonds)) { mirror_sites(); }

  /// Null without bonded terms.
  BondGraph* graph() const { return bonds_.graph.get(); }
  std::int64_t exclusion_span() const { return bonds_.exclusion_span; }
  /// The drift keeps those of the owned beads up to date.
  Span<Word4> slot_sites() const { return slot_sites_; }
  /// Changes whenever the graph's columns do.
  std::int64_t revision() const { return revision_; }

  /// Empty without bonded terms.
  std::vector<Index> slots_of(const std::vector<Particle>& particles) const {
    std::vector<Index> slots(graph() != nullptr ? particles.size() : 0);
    for (std::size_t i = 0; i < slots.size(); ++i) slots[i] = graph()->slot_of(particles[i].id);
    return slots;
  }

  /// Learns where the other ranks' beads have moved. Collective among the ranks that share terms.
  void begin_migration() {
    if (graph() == nullptr) return;
    device_sites_.read_back(graph()->sites);
    graph()->share_sites();
  }

  void end_migration(bool has_traded_beads) {
    if (graph() == nullptr) return;
    graph()->settle();
    if (has_traded_beads) ++revision_;
    mirror_sites();
  }

 private:
  void mirror_sites() {
    if (graph() != nullptr) slot_sites_ = device_sites_.mirror(graph()->sites).as<Word4>();
  }

  DistributedBonds bonds_;
  Buffer<Site> device_sites_{"sites of bond slots"};
  Span<Word4> slot_sites_;
  std::int64_t revision_ = 0;
};

DISSIPA_KERNELS_END

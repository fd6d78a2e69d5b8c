#include "dissipa/detail/domain/bonds/bond_graph.hpp"

#include <algorithm>

namespace dissipa {
namespace {

struct SharedSite {
  Site site;
  std::int64_t id;
};

}  // namespace

BondGraph::BondGraph(const Decomposition& decomposition, const Communicator& comm,
                     std::size_t exclusion_width)
    : sites(1),
      exclusions(exclusion_width, -1),
      decomposition_(decomposition),
      comm_(comm),
      exclusion_width_(exclusion_width),
      beads_(1) {
  for (TermColumns& columns : terms) {
    for (auto& column : columns.beads) column.resize(TermColumns::kPadding);
    columns.types.resize(TermColumns::kPadding);
  }
}

std::uint32_t BondGraph::slot_of(std::int64_t id) const {
  const auto found = slots_.find(id);
  return found == slots_.end() ? 0 : found->second;
}

std::uint32_t BondGraph::ensure_slot(std::int64_t id, const Site& site) {
  std::uint32_t& slot = slots_[id];
  if (slot != 0) return slot;
  if (free_slots_.empty()) {
    slot = static_cast<std::uint32_t>(beads_.size());
    beads_.emplace_back();
    sites.emplace_back();
    exclusions.resize(exclusions.size() + exclusion_width_);
  } else {
    slot = free_slots_.back();
    free_slots_.pop_back();
  }
  std::fill_n(exclusions.begin() + slot * exclusion_width_, exclusion_width_, -1);
  beads_[slot].id = id;
  beads_[slot].owner = decomposition_.owner(site);
  sites[slot] = site;
  if (beads_[slot].owner != comm_.rank()) foreign_.push_back(slot);
  return slot;
}

void BondGraph::insert(const BondedTerm& term) {
  for (const TermRef known : beads_[slot_of(term.ids[0])].terms) {
    if (columns_of(known).serials[known.row] == term.serial) return;
  }
  TermRef added{0, term.kind};
  TermColumns& columns = columns_of(added);
  added.row = columns.size();
  columns.serials.push_back(term.serial);
  columns.types.push_back(0);
  columns.types[added.row] = term.type + 1;
  for (std::size_t k = 0; k < added.arity(); ++k) {
    const std::uint32_t slot = ensure_slot(term.ids[k], term.sites[k]);
    beads_[slot].terms.push_back(added);
    columns.beads[k].push_back(0);
    columns.beads[k][added.row] = 2 * slot;
  }
}

void BondGraph::exclude(std::int64_t id, std::int64_t other) {
  const auto row = exclusions.begin() + slot_of(id) * exclusion_width_;
  *std::find(row, row + exclusion_width_, -1) = other;
}

void BondGraph::share_sites() {
  std::vector<int> peers;
  std::vector<Bytes> outgoing;
  for (const std::uint32_t foreign : foreign_) {
    const std::size_t peer =
        std::find(peers.begin(), peers.end(), beads_[foreign].owner) - peers.begin();
    if (peer == peers.size()) {
      peers.push_back(beads_[foreign].owner);
      outgoing.emplace_back();
    }
    for (const TermRef term : beads_[foreign].terms) {
      for (std::size_t k = 0; k < term.arity(); ++k) {
        const std::uint32_t slot = slot_in(term, k);
        if (beads_[slot].owner == comm_.rank())
          append_bytes(outgoing[peer], SharedSite{sites[slot], beads_[slot].id});
      }
    }
  }
  for (ByteReader reader(exchange_with(comm_, peers, outgoing, kBondedTag)); !reader.done();) {
    const auto shared = reader.read<SharedSite>();
    sites[slots_.at(shared.id)] = shared.site;
  }
}

void BondGraph::pack(std::uint32_t slot, Bytes& bytes) {
  append_bytes(bytes, beads_[slot].terms.size());
  for (const TermRef term : beads_[slot].terms) {
    const TermColumns& columns = columns_of(term);
    BondedTerm packed{columns.serials[term.row], term.kind,
                      static_cast<std::int32_t>(columns.types[term.row]) - 1};
    for (std::size_t k = 0; k < term.arity(); ++k) {
      packed.ids[k] = beads_[slot_in(term, k)].id;
      packed.sites[k] = sites[slot_in(term, k)];
    }
    append_bytes(bytes, packed);
  }
  for (std::size_t k = 0; k < exclusion_width_; ++k)
    append_bytes(bytes, exclusions[slot * exclusion_width_ + k]);
  foreign_.push_back(slot);
}

std::uint32_t BondGraph::unpack(std::int64_t id, ByteReader& reader) {
  for (auto left = reader.read<std::size_t>(); left > 0; --left) insert(reader.read<BondedTerm>());
  const std::uint32_t slot = slot_of(id);
  for (std::size_t k = 0; k < exclusion_width_; ++k) {
    exclusions[slot * exclusion_width_ + k] = reader.read<std::int64_t>();
  }
  return slot;
}

bool BondGraph::has_owned_bead(TermRef term) {
  for (std::size_t k = 0; k < term.arity(); ++k) {
    if (beads_[slot_in(term, k)].owner == comm_.rank()) return true;
  }
  return false;
}

// The last row takes the erased one's place.
void BondGraph::erase(TermRef term) {
  TermColumns& columns = columns_of(term);
  TermRef last = term;
  last.row = columns.size() - 1;
  const auto reference_in = [this](std::uint32_t slot, TermRef wanted) {
    std::vector<TermRef>& own = beads_[slot].terms;
    return std::find_if(own.begin(), own.end(), [wanted](TermRef t) {
      return t.row == wanted.row && t.kind == wanted.kind;
    });
  };
  for (std::size_t k = 0; k < term.arity(); ++k) {
    beads_[slot_in(term, k)].terms.erase(reference_in(slot_in(term, k), term));
  }
  const auto move_last = [&](std::vector<std::uint32_t>& column) {
    column[term.row] = column[last.row];
    column[last.row] = 0;
    column.pop_back();
  };
  for (std::size_t k = 0; k < term.arity(); ++k) {
    if (last.row != term.row) *reference_in(slot_in(last, k), last) = term;
    move_last(columns.beads[k]);
  }
  move_last(columns.types);
  columns.serials[term.row] = columns.serials.back();
  columns.serials.pop_back();
}

void BondGraph::settle() {
  for (const std::uint32_t slot : foreign_) beads_[slot].owner = decomposition_.owner(sites[slot]);
  std::size_t kept = 0;
  for (const std::uint32_t slot : foreign_) {
    Bead& bead = beads_[slot];
    if (bead.owner == comm_.rank()) continue;
    for (std::size_t k = bead.terms.size(); k-- > 0;) {
      if (!has_owned_bead(bead.terms[k])) erase(bead.terms[k]);
    }
    if (bead.terms.empty()) {
      slots_.erase(bead.id);
      free_slots_.push_back(slot);
    } else {
      foreign_[kept++] = slot;
    }
  }
  foreign_.resize(kept);
}

}  // namespace dissipa

#pragma once

#include <algorithm>
#include <vector>

#include "dissipa/model/configuration.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// Calls `visit(const std::vector<Particle>&)` with this rank's particles, a few megabytes at a
/// time. All ranks make as many calls, some with no particles, so `visit` may be collective.
template <class Visit>
void for_each_piece(const StateView& state, const Communicator& comm, const Visit& visit) {
  constexpr std::size_t kPiece = std::size_t{1} << 15;
  const std::size_t mine = state.local_count();
  const auto most = static_cast<std::size_t>(comm.max(static_cast<std::int64_t>(mine)));
  std::vector<Particle> piece;
  for (std::size_t first = 0; first < most; first += kPiece) {
    piece.resize(first < mine ? std::min(kPiece, mine - first) : 0);
    if (!piece.empty()) state.copy_particles(first, piece.size(), piece.data());
    visit(piece);
  }
}

}  // namespace dissipa

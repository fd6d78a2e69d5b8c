#pragma once

#include "dissipa/detail/domain/particles/cell_grid.hpp"

DISSIPA_KERNELS_BEGIN

/// What the pair search reads about the sorted particles.
struct SortedCells {
  const Index* start;  ///< of each bin
  const Index* bin;    ///< of each particle
  const std::uint32_t* coarse_x;
  const std::uint32_t* coarse_yz;
};

/// A counting sort of the particles by bin, which also drops those that have left the brick.
class CellSort {
 public:
  explicit CellSort(const CellGrid& grid) : grid_(grid) {}

  /// Begins a sort by the particles' sites. Returns how many particles have left; leavers() lists
  /// them.
  Index count(const Particles& particles);
  const Index* leavers() const { return leavers_.data(); }
  /// Counts particles that were appended since.
  void count_more(const Particles& particles, Index first, Index end);
  void finish(Particles& particles, Index appended, bool with_slots, bool with_carried);

  SortedCells cells() const {
    return {start_.data(), bin_.data(), coarse_x_.data(), coarse_yz_.data()};
  }

 private:
  CellGrid grid_;
  Buffer<Index> new_bin_{"new bins"};
  Buffer<Index> place_in_bin_{"places in bins"};
  Buffer<Index> leavers_{"leavers"};
  Buffer<Index> start_{"bin starts"};
  Buffer<Index> bin_{"bins"};
  Buffer<std::uint32_t> coarse_x_{"coarse x"};
  Buffer<std::uint32_t> coarse_yz_{"coarse y and z"};
  Buffer<State> spare_state_{"spare state"};
  Buffer<Word4> spare_carried_{"spare carried impulse"};
};

DISSIPA_KERNELS_END

#pragma once

#include "dissipa/detail/domain/domain.hpp"

DISSIPA_KERNELS_BEGIN

/// A pair's place in the order of a sweep.
struct SweepEntry {
  std::uint64_t tags;  ///< the low words: the smaller above the larger
  const float* kept;   ///< the pair's lane
  Index first;
  Index second;
  Index couple;  ///< by colour, then by cell
};

/// Takes the pairs of one colour in some cells, in order.
template <class Update>
struct SweepCells {
  Update update;
  Span<Word4> impulses;
  Span<SweepEntry> entries;
  Span<const Index> start;  ///< of the colour's couples
  Index cell_count;
  Index share;
  Span<const Word4> sites;
  Span<const Word4> high_tags;
  Float4 reaches_per_site;
  Index owned;

  template <class... Sum>
  DISSIPA_INLINE void operator()(Index item, Sum&... tally) const {
    const Index begin = start[item * share];
    const Index end = start[smaller(cell_count, (item + 1) * share)];
    for (Index k = begin + 1; k < end; ++k) {
      const SweepEntry entry = entries[k];
      Index to = k;
      for (; to > begin && comes_before(entry, entries[to - 1]); --to)
        entries[to] = entries[to - 1];
      entries[to] = entry;
    }
    for (Index k = begin; k < end; ++k) {
      const Index i = entries[k].first;
      const Index j = entries[k].second;
      const float* kept = entries[k].kept;
      const Float4 impulse =
          update(i, j, Float4{kept[0], kept[kWidth], kept[2 * kWidth], 0}, kept[3 * kWidth]);
      impulses[i] = impulses[i] + to_word(impulse);
      impulses[j] = impulses[j] - to_word(impulse);
      (add_virial(i, j, impulse, tally), ...);
    }
  }

  DISSIPA_INLINE bool comes_before(const SweepEntry& a, const SweepEntry& b) const {
    if (a.tags == b.tags && high_tags != nullptr)
      return a.couple == b.couple && tie_breaker(a) < tie_breaker(b);
    return (a.couple == b.couple) & (a.tags < b.tags);
  }

  /// The high words of the tags, ordered as the low ones are.
  DISSIPA_INLINE std::uint32_t tie_breaker(const SweepEntry& entry) const {
    const std::uint64_t a = std::uint64_t{sites[entry.first][3]} << 16U | high_tags[entry.first][3];
    const std::uint64_t b =
        std::uint64_t{sites[entry.second][3]} << 16U | high_tags[entry.second][3];
    return static_cast<std::uint32_t>(((a < b ? a : b) & 0xFFFFU) << 16U |
                                      ((a < b ? b : a) & 0xFFFFU));
  }

  DISSIPA_INLINE void add_virial(Index i, Index j, const Float4& impulse, Tally& tally) const {
    const Float4 d = to_real(sites[i] - sites[j]) * reaches_per_site;
    constexpr int kAxes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
    for (int entry = 0; entry < 6; ++entry) {
      tally.add(entry, (i < owned ? 2 : 1) *
                           nearest_integer(impulse[kAxes[entry][0]] * d[kAxes[entry][1]]));
    }
  }
};

/// Visits the pairs one after another, in an order that depends on neither ranks nor threads.
///
/// A pair's colour is given by its two cells in a grid over the whole box. The couples of cells
/// of one colour are disjoint, so they can go at once; within a couple, pairs go by their tags.
/// Bricks end on cell faces, so both ranks of a couple hold all its pairs, and both sweep them.
class PairSweep {
 public:
  explicit PairSweep(Domain& domain);

  /// Adds update(i, j, weight, noise) to impulses[i] and takes it from impulses[j], which later
  /// updates may read.
  template <class Update>
  void run(Span<Word4> impulses, const Update& update) {
    if (!domain_.neighbourhood.has_pairs()) return;
    const InPhase timed(domain_.clock, Phase::friction);
    order_pairs();
    const LocalParticles& particles = domain_.particles;
    const Index share = share_of(cell_count_);
    const Index items = (cell_count_ - 1) / share + 1;
    for (const Colour& colour : colours_) {
      if (colour.crosses_bricks) domain_.neighbourhood.share(GhostRecords::plain(impulses));
      const SweepCells<Update> work{update,
                                    impulses,
                                    entries_.data(),
                                    start_.data() + colour.number * cell_count_,
                                    cell_count_,
                                    share,
                                    particles.sites.data(),
                                    particles.has_wide_tags ? particles.high_tags.data() : nullptr,
                                    domain_.reaches_per_site(),
                                    particles.count};
      if (domain_.stress.is_open) {
        domain_.stress.pairs += sum_over("sweep", items, work);
      } else {
        for_each("sweep", items, work);
      }
    }
  }

  // Public because a GPU compiler demands it of functions that launch kernels.
  void order_pairs();

 private:
  struct Colour {
    Index number;
    bool crosses_bricks;
  };

  Domain& domain_;
  std::array<int, 3> cells_;
  std::array<int, 3> first_cell_{};
  std::array<int, 3> own_cells_{};
  Index cell_count_ = 1;
  std::vector<Colour> colours_;
  Buffer<Word4> particle_cells_{"global cells of particles"};
  Buffer<Index> couples_{"couples of pairs"};
  Buffer<Index> places_{"places in couples"};
  Buffer<Index> start_{"first pair of each couple"};
  Buffer<SweepEntry> entries_{"sweep order"};
};

DISSIPA_KERNELS_END

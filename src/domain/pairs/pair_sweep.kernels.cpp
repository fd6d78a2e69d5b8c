#include "dissipa/detail/domain/pairs/pair_sweep.hpp"

DISSIPA_KERNELS_BEGIN

namespace {

// Colour 0 is for pairs within a cell. The 13 forward directions have three each: even cells, odd
// cells, and the last cell of an odd ring. Then come 4 x 3 across the sliding boundary.
constexpr Index kFirstSlidingColour = 1 + 13 * 3;
constexpr Index kSlidingColours = 4 * 3;

constexpr Index kNoCouple = ~0U;

DISSIPA_INLINE std::uint32_t cell_at(std::uint32_t site, std::uint32_t cells) {
  return static_cast<std::uint32_t>(std::uint64_t{site} * cells >> 32U);
}

/// Finds the couple of each pair of a bundle, and its place among the couple's pairs.
struct Colouring {
  std::uint32_t cells[3];
  std::uint32_t first_cell[3];
  std::uint32_t own_cells[3];
  Span<const Word4> sites;
  Span<const Word4> particle_cells;  ///< the spare lane is the image
  Index owned;
  std::uint32_t shear_cells;
  bool concurrent;
  Span<Index> counts;
  PairSegment segment;
  Span<Index> couples;
  Span<Index> places;

  DISSIPA_INLINE Word own_cell(const Four<Word>& c) const {
    return ((c.z - first_cell[2]) * own_cells[1] + c.y - first_cell[1]) * own_cells[0] + c.x -
           first_cell[0];
  }

  /// -1, 0 or 1: with two cells to an axis, only the separation tells the direction.
  DISSIPA_INLINE static Word direction(Word cell_a, Word cell_b, Word separation) {
    return cell_a == cell_b ? Word{} : 1U - 2U * (separation >> 31U);
  }

  DISSIPA_INLINE static Word wrapped(Word cell, std::uint32_t count) {
    for (int turn = 0; turn < 3; ++turn) cell = cell >= count ? cell - count : cell;
    return cell;
  }

  DISSIPA_INLINE void operator()(Index bundle) const {
    const Bundle extent = segment.bundles[bundle];
    const RecordOffset* first = segment.first + std::size_t{bundle} * kWidth;
    const Four<Word> site_a = gather(sites, first);
    const Four<Word> a = gather(particle_cells, first);
    for (Index pair = extent.start; pair < extent.start + extent.depth * kWidth; pair += kWidth) {
      const PairBlock block = segment.block(bundle, pair);
      const Four<Word> site_b = gather(sites, block.second);
      const Four<Word> b = gather(particle_cells, block.second);
      // In balanced ternary, from a to b.
      const Word step = 9U * direction(a.z, b.z, site_b.z - site_a.z) +
                        3U * direction(a.y, b.y, site_b.y - site_a.y) +
                        direction(a.x, b.x, site_b.x - site_a.x);
      const Word forward = smaller(step, Word{} - step);
      const Word from_a = forward > 4U ? a.z : forward > 1U ? a.y : a.x;
      const Word from_b = forward > 4U ? b.z : forward > 1U ? b.y : b.x;
      const Word from = step == forward ? from_a : from_b;
      const Word ring = forward > 4U   ? splat_word(cells[2])
                        : forward > 1U ? splat_word(cells[1])
                                       : splat_word(cells[0]);
      const Word parity = (from | 1U) == ring ? splat_word(2) : from & 1U;
      Word colour = forward == 0U ? Word{} : 3U * forward - 2U + parity;

      // Across the sliding boundary: from the cell at the top of the box to the one at the bottom.
      const Word along_x = wrapped(a.w * (a.x - b.x) + shear_cells + 2U + cells[0], cells[0]);
      const Word along_y = wrapped(a.w * (a.y - b.y) + 1U + cells[1], cells[1]);
      colour = a.w == 0U ? colour : 3U * along_x + along_y + kFirstSlidingColour;

      const Word cell_b = own_cell(b);
      const Word cell = load<Word>(first) < record_offset(owned)
                            ? (step == forward ? own_cell(a) : cell_b)
                            : cell_b;
      const Vec g = block.weight();
      const Word couple = colour * (own_cells[0] * own_cells[1] * own_cells[2]) + cell;
      store(
          magnitude(g.x) + magnitude(g.y) + magnitude(g.z) > 0.0F ? couple : splat_word(kNoCouple),
          couples + pair);
      for (Index k = pair; k < pair + kWidth; ++k) {
        if (couples[k] != kNoCouple) places[k] = claim(counts[couples[k]], concurrent);
      }
    }
  }
};

}  // namespace

PairSweep::PairSweep(Domain& domain) : domain_(domain), cells_(global_cells(domain.settings())) {
  const Decomposition& bricks = domain.decomposition();
  for (int axis = 0; axis < 3; ++axis) {
    first_cell_[axis] = static_cast<int>(bricks.lower(axis) * cells_[axis] >> 32);
    own_cells_[axis] =
        static_cast<int>((bricks.lower(axis) + bricks.extent(axis) - 1) * cells_[axis] >> 32) -
        first_cell_[axis] + 1;
    cell_count_ *= own_cells_[axis];
  }
  colours_.push_back({0, false});
  for (int forward = 1; forward <= 13; ++forward) {
    const std::array<int, 3> step = {(forward + 13) % 3 - 1, (forward + 13) / 3 % 3 - 1,
                                     (forward + 13) / 9 - 1};
    bool crosses = false;
    for (int axis = 0; axis < 3; ++axis)
      crosses = crosses || (step[axis] != 0 && bricks.is_split(axis));
    const int leading = (forward > 1) + (forward > 4);
    for (int parity = 0; parity < 2 + cells_[leading] % 2; ++parity) {
      colours_.push_back({static_cast<Index>(3 * forward - 2 + parity), crosses});
    }
  }
  for (Index k = 0; k < kSlidingColours && domain.model().flow.slides(); ++k) {
    colours_.push_back({kFirstSlidingColour + k, true});
  }
}

// A counting sort by couple.
void PairSweep::order_pairs() {
  const Index owned = domain_.count();
  const Index above_begin = owned + domain_.neighbourhood.unshifted_ghosts()[1];
  const Index below_end = owned + domain_.neighbourhood.unshifted_ghosts()[0];
  Span<const Word4> sites = domain_.particles.sites.data();
  const std::uint32_t shear_offset = domain_.boundaries.shear_offset(domain_.half_steps());
  const Word4 cells = Word4{Index(cells_[0]), Index(cells_[1]), Index(cells_[2]), 0};
  Span<Word4> particle_cells = domain_.field(particle_cells_);
  for_each(
      "global cells", owned + domain_.particles.ghost_count, KOKKOS_LAMBDA(Index i) {
        const std::uint32_t image = i < owned ? 0 : i < below_end ? ~0U : i < above_begin ? 0 : 1;
        particle_cells[i] =
            Word4{cell_at(sites[i][0] - image * shear_offset, cells[0]),
                  cell_at(sites[i][1], cells[1]), cell_at(sites[i][2], cells[2]), image};
      });

  std::vector<PairSegment> segments = domain_.neighbourhood.pairs().interior();
  segments.insert(segments.end(), domain_.neighbourhood.pairs().boundary().begin(),
                  domain_.neighbourhood.pairs().boundary().end());
  std::size_t pair_count = 0;
  for (const PairSegment& segment : segments) pair_count += segment.count;
  const Index couple_count =
      (kFirstSlidingColour + (domain_.model().flow.slides() ? kSlidingColours : 0)) * cell_count_;
  Span<Index> start = start_.zeroed(couple_count + 1);
  Colouring colouring{{cells[0], cells[1], cells[2]},
                      {Index(first_cell_[0]), Index(first_cell_[1]), Index(first_cell_[2])},
                      {Index(own_cells_[0]), Index(own_cells_[1]), Index(own_cells_[2])},
                      sites,
                      particle_cells,
                      owned,
                      cell_at(shear_offset, cells[0]),
                      is_concurrent(),
                      start,
                      {},
                      couples_.fit(pair_count),
                      places_.fit(pair_count)};
  for (const PairSegment& segment : segments) {
    colouring.segment = segment;
    for_each("colour pairs", segment.bundle_count, colouring);
    colouring.couples = colouring.couples + segment.count;
    colouring.places = colouring.places + segment.count;
  }

  exclusive_scan_on_device(start, couple_count + 1);
  Span<SweepEntry> entries = entries_.fit(start_.read(couple_count));
  Span<const Index> couples = couples_.data();
  Span<const Index> places = places_.data();
  for (const PairSegment segment : segments) {
    for_each(
        "order pairs", segment.bundle_count, KOKKOS_LAMBDA(Index bundle) {
          const Bundle extent = segment.bundles[bundle];
          for (Index pair = extent.start; pair < extent.start + extent.depth * kWidth;
               pair += kWidth) {
            const PairBlock block = segment.block(bundle, pair);
            for (Index lane = 0; lane < kWidth; ++lane) {
              const Index couple = couples[pair + lane];
              if (couple == kNoCouple) continue;
              const Index i = record_index(block.first[lane]);
              const Index j = record_index(block.second[lane]);
              const std::uint64_t tags = std::uint64_t{smaller(sites[i][3], sites[j][3])} << 32U |
                                         larger(sites[i][3], sites[j][3]);
              entries[start[couple] + places[pair + lane]] = {tags, block.kept + lane, i, j,
                                                              couple};
            }
          }
        });
    couples = couples + segment.count;
    places = places + segment.count;
  }
}

DISSIPA_KERNELS_END

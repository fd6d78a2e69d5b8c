#include "dissipa/detail/domain/particles/cell_sort.hpp"

DISSIPA_KERNELS_BEGIN

namespace {

DISSIPA_INLINE Four<Word> load_in_order(Span<const Word4> sites) {
  DISSIPA_UNROLL
  for (Index k = 0; k < kWidth; k += 4) look_ahead(sites.data() + kParticlesAhead + k);
  return load_records(sites);
}

constexpr Index kNoPlace = ~Index{0};

/// Gives places without atomic operations: each thread counts in its own share of the bins, where
/// most of its particles lie. The others get kNoPlace.
void count_in_own_bins(Span<const Index> bins, Index count, Index bin_count, Span<Index> counts,
                       Span<Index> places) {
  const Index share = share_of(count);
  const Index bin_share = bin_count / worker_count();
  for_each(
      "count own", worker_count(), KOKKOS_LAMBDA(Index k) {
        const Index end = smaller(count, (k + 1) * share);
        for (Index i = k * share; i < end; ++i)
          places[i] = bins[i] - k * bin_share < bin_share ? counts[bins[i]]++ : kNoPlace;
      });
}

}  // namespace

void CellSort::count(const LocalParticles& particles) {
  start_.zeroed(grid_.leaving_bin + 1);
  count_more(particles, 0, particles.count);
}

void CellSort::count_more(const LocalParticles& particles, Index first, Index end) {
  Span<const Word4> sites = particles.sites.data() + first;
  const CellGrid grid = grid_;
  Span<Index> bins = new_bin_.fit(end, first) + first;
  Span<Index> places = place_in_bin_.fit(end, first) + first;
  Span<Index> counts = start_.data();
  const bool concurrent = is_concurrent();
  for_each_pack(
      "bin", end - first, KOKKOS_LAMBDA(Index i) {
        look_ahead(bins.data() + i + kParticlesAhead);
        store(grid.bin_of(load_in_order(sites + i)), bins + i);
      });
  if (!concurrent) {
    for_each_found(
        "count", end - first, KOKKOS_LAMBDA(std::size_t i) { return bins[i]; },
        KOKKOS_LAMBDA(std::size_t i, std::size_t bin) { places[i] = counts[bin]++; });
    return;
  }
  const bool has_own_bins = !kGpuLayout && first == 0 && end > 0;
  if (has_own_bins) count_in_own_bins(bins, end, grid.leaving_bin, counts, places);
  for_each(
      "count", end - first, KOKKOS_LAMBDA(Index i) {
        if (!has_own_bins || places[i] == kNoPlace)
          places[i] = claim(counts[bins[i]], /*concurrent=*/true);
      });
}

Span<const Index> CellSort::list_leavers(Index count, Index leaving) {
  const Span<const Index> bins = new_bin_.data();
  const Span<const Index> places = place_in_bin_.data();
  const Span<Index> leavers = leavers_.fit(leaving);
  const Index leaving_bin = grid_.leaving_bin;
  for_each_pack(
      "list leavers", count, KOKKOS_LAMBDA(Index first) {
        if (lanes_below(load<Word>(bins + first), splat_word(leaving_bin)) == kAllLanes) return;
        for (Index i = first; i < smaller(count, first + kWidth); ++i) {
          if (bins[i] == leaving_bin) leavers[places[i]] = i;
        }
      });
  return leavers;
}

void CellSort::finish(LocalParticles& particles, Index appended) {
  exclusive_scan_on_device(start_.data(), grid_.leaving_bin + 1);
  const Index staying = start_.read(grid_.leaving_bin);
  const Index total = particles.count + appended;  // those that have left land beyond the others

  const CellGrid grid = grid_;
  Span<const Index> start = start_.data();
  Span<const Index> new_bins = new_bin_.data();
  Span<const Index> places = place_in_bin_.data();
  Span<const PackedParticle> state = particles.state.data();
  Span<PackedParticle> sorted = particles.spare_state.fit(total);
  Span<Word4> sites = particles.sites.fit(larger(total, staying + particles.ghost_count));
  Span<Index> bins = bin_.fit(total);
  Span<std::uint32_t> coarse_x = coarse_x_.fit(staying);
  Span<std::uint32_t> coarse_yz = coarse_yz_.fit(staying);
  Span<Index> slots = lists_bond_slots_ ? particles.slots.fit(total) : nullptr;
  FieldCopier copy_fields;
  for (FieldRecords& values : particles.fields) {
    if (values.is_needed) copy_fields.add(values.records.data(), values.spare.fit(total));
  }
  for_each_found(
      "sort", total, KOKKOS_LAMBDA(std::size_t i) { return start[new_bins[i]] + places[i]; },
      KOKKOS_LAMBDA(std::size_t i, std::size_t to) {
        look_ahead(state.data() + i + kParticlesAhead);
        look_ahead(sorted.data() + to + kParticlesAhead);
        if (i % 4 == 0) look_ahead(sites.data() + to + kParticlesAhead);
        const PackedParticle particle{state[i].position, state[i].momentum};
        sorted[to].position = particle.position;
        sorted[to].momentum = particle.momentum;
        sites[to] = site_at(particle.position);
        bins[to] = new_bins[i];
        if (slots != nullptr) slots[to] = particle.bond_slot();
        copy_fields(i, to);
      });
#ifdef DISSIPA_FOR_AVX2
  const Span<std::uint16_t> axes[3] = {coarse_axes_[0].fit(staying), coarse_axes_[1].fit(staying),
                                       coarse_axes_[2].fit(staying)};
#endif
  for_each_pack(
      "coarse sites", staying, KOKKOS_LAMBDA(Index i) {
        look_ahead(coarse_x.data() + i + kParticlesAhead);
        look_ahead(coarse_yz.data() + i + kParticlesAhead);
        const Four<Word> coarse = grid.scaled(load_in_order(sites + i), grid.coarse_scale);
        store(coarse.x & 0xFFFFU, coarse_x + i);
        store((coarse.y & 0xFFFFU) | coarse.z << 16U, coarse_yz + i);
#ifdef DISSIPA_FOR_AVX2
        store_shorts(coarse.x, axes[0] + i);
        store_shorts(coarse.y, axes[1] + i);
        store_shorts(coarse.z, axes[2] + i);
#endif
      });
  std::swap(particles.state, particles.spare_state);
  for (FieldRecords& values : particles.fields) {
    if (std::exchange(values.is_needed, true)) std::swap(values.records, values.spare);
  }
  particles.count = staying;
}

DISSIPA_KERNELS_END

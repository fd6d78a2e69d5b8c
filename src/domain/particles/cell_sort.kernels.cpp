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

Index CellSort::count(const LocalParticles& particles) {
  start_.zeroed(grid_.leaving_bin + 1);
  leavers_.fit(particles.count);
  count_more(particles, 0, particles.count);
  return start_.read(grid_.leaving_bin);
}

void CellSort::count_more(const LocalParticles& particles, Index first, Index end) {
  Span<const Word4> sites = particles.sites.data() + first;
  const CellGrid grid = grid_;
  Span<Index> bins = new_bin_.fit(end, first) + first;
  Span<Index> places = place_in_bin_.fit(end, first) + first;
  Span<Index> counts = start_.data();
  Span<Index> leavers = leavers_.data();
  const bool concurrent = is_concurrent();
  for_each_pack(
      "bin", end - first, KOKKOS_LAMBDA(Index i) {
        look_ahead(bins.data() + i + kParticlesAhead);
        store(grid.bin_of(load_in_order(sites + i)), bins + i);
      });
  const bool has_own_bins = concurrent && !kGpuLayout && first == 0 && end > 0;
  if (has_own_bins) count_in_own_bins(bins, end, grid.leaving_bin, counts, places);
  for_each(
      "count", end - first, KOKKOS_LAMBDA(Index i) {
        if (has_own_bins && places[i] != kNoPlace) return;
        const Index bin = bins[i];
        const Index place = claim(counts[bin], concurrent);
        places[i] = place;
        if (bin == grid.leaving_bin) leavers[place] = i;
      });
}

void CellSort::finish(LocalParticles& particles, Index appended) {
  exclusive_scan_on_device(start_.data(), grid_.leaving_bin + 1);
  const Index staying = start_.read(grid_.leaving_bin);

  const CellGrid grid = grid_;
  Span<const Index> start = start_.data();
  Span<const Index> new_bins = new_bin_.data();
  Span<const Index> places = place_in_bin_.data();
  Span<const PackedParticle> state = particles.state.data();
  Span<PackedParticle> sorted = particles.spare_state.fit(staying);
  Span<Word4> sites = particles.sites.fit(staying + particles.ghost_count);
  Span<Index> bins = bin_.fit(staying);
  Span<std::uint32_t> coarse_x = coarse_x_.fit(staying);
  Span<std::uint32_t> coarse_yz = coarse_yz_.fit(staying);
  Span<Index> slots = lists_bond_slots_ ? particles.slots.fit(staying) : nullptr;
  FieldCopier copy_fields;
  for (FieldRecords& values : particles.fields) {
    if (values.is_needed) copy_fields.add(values.records.data(), values.spare.fit(staying));
  }
  for_each(
      "sort", particles.count + appended, KOKKOS_LAMBDA(Index i) {
        const Index bin = new_bins[i];
        if (bin == grid.leaving_bin) return;
        const Index to = start[bin] + places[i];
        look_ahead(state.data() + i + kParticlesAhead);
        look_ahead(sorted.data() + to + kParticlesAhead);
        look_ahead(sites.data() + to + kParticlesAhead);
        const PackedParticle particle{state[i].position, state[i].momentum};
        sorted[to].position = particle.position;
        sorted[to].momentum = particle.momentum;
        sites[to] = site_at(particle.position);
        bins[to] = bin;
        if (slots != nullptr) slots[to] = particle.bond_slot();
        copy_fields(i, to);
      });
  for_each_pack(
      "coarse sites", staying, KOKKOS_LAMBDA(Index i) {
        look_ahead(coarse_x.data() + i + kParticlesAhead);
        look_ahead(coarse_yz.data() + i + kParticlesAhead);
        const Four<Word> coarse = grid.scaled(load_in_order(sites + i), grid.coarse_scale);
        store(coarse.x & 0xFFFFU, coarse_x + i);
        store((coarse.y & 0xFFFFU) | coarse.z << 16U, coarse_yz + i);
      });
  std::swap(particles.state, particles.spare_state);
  for (FieldRecords& values : particles.fields) {
    if (std::exchange(values.is_needed, true)) std::swap(values.records, values.spare);
  }
  particles.count = staying;
}

DISSIPA_KERNELS_END

#pragma once

#include <Kokkos_Core.hpp>

#include "dissipa/detail/parallel/device_memory.hpp"
#include "dissipa/detail/parallel/pack.hpp"
#include "dissipa/detail/parallel/span_access.hpp"
#include "dissipa/detail/parallel/tally.hpp"

template <>
struct Kokkos::reduction_identity<dissipa::Tally> {
  KOKKOS_INLINE_FUNCTION static dissipa::Tally sum() { return {}; }
};

DISSIPA_KERNELS_BEGIN

/// On a GPU a work item is one particle or pair; on a CPU it is one thread's whole share.
#ifdef DISSIPA_GPU_LAYOUT
inline constexpr bool kGpuLayout = true;
#else
inline constexpr bool kGpuLayout =
    !std::is_same_v<Kokkos::DefaultExecutionSpace, Kokkos::DefaultHostExecutionSpace>;
#endif
static_assert(!kGpuLayout || kWidth == 1, "the GPU layout takes the portable vector unit");

inline Index worker_count() {
  static const auto count = static_cast<Index>(Kokkos::DefaultExecutionSpace().concurrency());
  return count;
}

/// Whether work items run at the same time, so that shared counters need atomic operations.
inline bool is_concurrent() { return kGpuLayout || worker_count() > 1; }

DISSIPA_INLINE Index claim(Index& counter, bool concurrent, Index count = 1) {
  if (concurrent) return Kokkos::atomic_fetch_add(&counter, count);
  counter += count;
  return counter - count;
}

DISSIPA_INLINE void add_atomically(Word4& sum, const Word4& term) {
  for (int k = 0; k < 3; ++k)
    Kokkos::atomic_add(reinterpret_cast<std::uint32_t*>(&sum) + k, term[k]);
}

template <class Body, class... Sum>
struct Shares {
  Body body;
  Index count;
  Index share;

  // The copy lets the compiler keep the body's pointers in registers.
  KOKKOS_FUNCTION __attribute__((flatten)) void operator()(Index item, Sum&... sum) const {
    const Body local = body;
    const Index end = smaller(count, (item + 1) * share);
    for (Index i = item * share; i < end; ++i) local(i, sum...);
  }
};

using Range = Kokkos::RangePolicy<Kokkos::IndexType<Index>>;

inline Index share_of(Index count) { return kGpuLayout ? 1 : (count - 1) / worker_count() + 1; }

/// body(i) for i below count.
template <class Body>
void for_each(const char* label, Index count, const Body& body) {
  if (count == 0) return;
  const Index share = share_of(count);
  Kokkos::parallel_for(label, Range(0, (count - 1) / share + 1), Shares<Body>{body, count, share});
}

template <class Body>
struct Packs {
  Body body;
  DISSIPA_INLINE void operator()(Index pack) const { body(pack * kWidth); }
};

/// body(i) for every kWidth-th i below count. The last pack runs into the buffers' spare room.
template <class Body>
void for_each_pack(const char* label, Index count, const Body& body) {
  for_each(label, (count + kWidth - 1) / kWidth, Packs<Body>{body});
}

template <class Find, class Use>
struct Batches {
  static constexpr Index kSize = kWidth > 1 ? 8 : 1;

  Find find;
  Use use;
  Index count;

  DISSIPA_INLINE void operator()(Index batch) const {
    const std::size_t first = batch * kSize;
    if (rarely(first + kSize > count)) {
      for (std::size_t i = first; i < count; ++i) use(i, find(i));
      return;
    }
    std::size_t found[kSize];
    DISSIPA_UNROLL
    for (Index k = 0; k < kSize; ++k) found[k] = opaque(std::size_t{find(first + k)});
    DISSIPA_UNROLL
    for (Index k = 0; k < kSize; ++k) use(first + k, found[k]);
  }
};

/// use(i, find(i)) for i below count, where use() stores at the index that find() loads. A few are
/// found before any is used, for the reason given at add_records().
template <class Find, class Use>
void for_each_found(const char* label, Index count, const Find& find, const Use& use) {
  using Work = Batches<Find, Use>;
  for_each(label, (count + Work::kSize - 1) / Work::kSize, Work{find, use, count});
}

/// The kGroupSize particles from `first` on. The last group too runs into the spare room.
struct Group {
  Index first;
};

template <class Body>
struct Groups {
  Body body;
  template <class... Sum>
  DISSIPA_INLINE void operator()(Index group, Sum&... sum) const {
    body(Group{group * kGroupSize}, sum...);
  }
};

inline Index group_count(Index count) { return (count + kGroupSize - 1) / kGroupSize; }

/// An array of per-particle records, which can also be indexed by a group.
template <class Record>
class Field : public Span<Record> {
 public:
  using Span<Record>::Span;
  using Span<Record>::operator[];

  DISSIPA_INLINE Field() {}
  DISSIPA_INLINE Field(Span<Record> records) : Span<Record>(records) {}

  DISSIPA_INLINE auto& operator[](Group group) const {
    this->require(group.first, kGroupSize);
    Record* first = this->data() + group.first;
    look_ahead(first + kParticlesAhead);
    return *reinterpret_cast<decltype(repeated(*first))*>(first);
  }
};

/// body(i, tally) for i below count.
template <class Body>
Tally sum_over(const char* label, Index count, const Body& body) {
  Tally total;
  if (count == 0) return total;
  const Index share = share_of(count);
  Kokkos::parallel_reduce(label, Range(0, (count - 1) / share + 1),
                          Shares<Body, Tally>{body, count, share}, Kokkos::Sum<Tally>(total));
  return total;
}

DISSIPA_KERNELS_END

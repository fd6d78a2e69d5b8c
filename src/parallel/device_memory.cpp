#include "dissipa/detail/parallel/device_memory.hpp"

#include <sys/mman.h>

#include <Kokkos_Core.hpp>
#include <cstring>

namespace dissipa {
namespace {

using DeviceSpace = Kokkos::DefaultExecutionSpace::memory_space;

#ifdef DISSIPA_GPU_LAYOUT
constexpr bool kSharedMemory = false;  // so that a CPU exercises the copies too
#else
constexpr bool kSharedMemory = std::is_same_v<DeviceSpace, Kokkos::HostSpace>;
#endif

template <class ToSpace, class FromSpace>
void copy_between(void* to, const void* from, std::size_t bytes) {
  if (bytes == 0) return;
  if constexpr (kSharedMemory) {
    std::memcpy(to, from, bytes);
  } else {
    using Unmanaged = Kokkos::MemoryTraits<Kokkos::Unmanaged>;
    Kokkos::deep_copy(
        Kokkos::View<char*, ToSpace, Unmanaged>(static_cast<char*>(to), bytes),
        Kokkos::View<const char*, FromSpace, Unmanaged>(static_cast<const char*>(from), bytes));
  }
}

/// Only advice: it spares misses of the TLB where Linux gives huge pages on request.
[[maybe_unused]] void ask_for_huge_pages([[maybe_unused]] void* memory,
                                         [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  if (std::align(kHugePage, kHugePage, memory, bytes) != nullptr)
    madvise(memory, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

}  // namespace

bool device_is_host() { return kSharedMemory; }

std::shared_ptr<void> allocate_on_device(const char* label, std::size_t bytes) {
  const auto view = std::make_shared<Kokkos::View<char*, DeviceSpace>>(
      Kokkos::view_alloc(std::string(label), Kokkos::WithoutInitializing), bytes);
  if constexpr (kSharedMemory) ask_for_huge_pages(view->data(), bytes);
  return {view, view->data()};
}

void copy_on_device(void* to, const void* from, std::size_t bytes) {
  copy_between<DeviceSpace, DeviceSpace>(to, from, bytes);
}

void copy_to_device(void* to, const void* from, std::size_t bytes) {
  copy_between<DeviceSpace, Kokkos::HostSpace>(to, from, bytes);
}

void copy_to_host(void* to, const void* from, std::size_t bytes) {
  copy_between<Kokkos::HostSpace, DeviceSpace>(to, from, bytes);
}

void zero_on_device(void* to, std::size_t bytes) {
  auto* first = static_cast<char*>(to);
  if constexpr (kSharedMemory) {
    const std::size_t threads = Kokkos::DefaultHostExecutionSpace().concurrency();
    const std::size_t share = bytes / threads + 1;
    Kokkos::parallel_for("zero", Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace>(0, threads),
                         [=](std::size_t t) {
                           if (t * share < bytes)
                             std::memset(first + t * share, 0, std::min(share, bytes - t * share));
                         });
  } else {
    Kokkos::deep_copy(
        Kokkos::View<char*, DeviceSpace, Kokkos::MemoryTraits<Kokkos::Unmanaged>>(first, bytes),
        char{0});
  }
}

void wait_for_device() {
  if constexpr (!kSharedMemory) Kokkos::fence();
}

void exclusive_scan_on_device(std::uint32_t* counts, std::size_t size) {
  Kokkos::parallel_scan(
      "scan", size, KOKKOS_LAMBDA(std::size_t i, std::uint32_t & sum, bool is_final) {
        const std::uint32_t count = counts[i];
        if (is_final) counts[i] = sum;
        sum += count;
      });
}

}  // namespace dissipa

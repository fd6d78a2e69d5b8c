#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "dissipa/detail/parallel/span.hpp"

namespace dissipa {

/// Whether kernels and the host read the same memory.
bool device_is_host();

/// Kokkos allocations and copies, kept out of the headers. Every copy waits for the kernels.
std::shared_ptr<void> allocate_on_device(const char* label, std::size_t bytes);
void copy_on_device(void* to, const void* from, std::size_t bytes);
void copy_to_device(void* to, const void* from, std::size_t bytes);
void copy_to_host(void* to, const void* from, std::size_t bytes);
void zero_on_device(void* to, std::size_t bytes);
void wait_for_device();

/// Replaces each count with the sum of those before it.
void exclusive_scan_on_device(std::uint32_t* counts, std::size_t size);

/// An array in the device's memory that grows when asked. Kernels take its span.
template <class T>
class Buffer {
 public:
  explicit Buffer(const char* label) : label_(label) {}

  Span<T> data() const {
    return {static_cast<T*>(memory_.get()), memory_ ? capacity_ + kSpare : 0};
  }
  std::size_t capacity() const { return capacity_; }

  /// Makes room for `count` items, and keeps the first `keep`. Packs and groups may reach kSpare
  /// past them.
  Span<T> fit(std::size_t count, std::size_t keep = 0) {
    if (memory_ && count <= capacity_) return data();
    keep = std::min(keep, capacity_);
    if (keep == 0) memory_.reset();
    capacity_ = count + count / 8 + 16;
    std::shared_ptr<void> grown = allocate_on_device(label_, (capacity_ + kSpare) * sizeof(T));
    if (keep > 0) copy_on_device(grown.get(), data(), keep * sizeof(T));
    memory_ = std::move(grown);
    return data();
  }

  Span<T> zeroed(std::size_t count) {
    zero_on_device(fit(count), count * sizeof(T));
    return data();
  }

  Span<T> upload(const std::vector<T>& items) {
    copy_to_device(fit(items.size()), items.data(), items.size() * sizeof(T));
    return data();
  }

  /// Into room that fit() has made.
  void write(const std::vector<T>& items, std::size_t first) {
    data().require(first, items.size());
    copy_to_device(data() + first, items.data(), items.size() * sizeof(T));
  }
  std::vector<T> download(std::size_t count, std::size_t first = 0) const {
    data().require(first, count);
    std::vector<T> items(count);
    copy_to_host(items.data(), data() + first, count * sizeof(T));
    return items;
  }

  T read(std::size_t index) const {
    T item;
    copy_to_host(&item, data() + index, sizeof(T));
    return item;
  }

  /// The items where kernels can reach them: in place on a CPU, else copied to this buffer.
  Span<T> mirror(std::vector<T>& items) {
    return device_is_host() ? Span<T>(items.data(), items.size()) : upload(items);
  }
  /// Brings back what kernels wrote to a mirror.
  void read_back(std::vector<T>& items) const {
    if (!device_is_host()) copy_to_host(items.data(), data(), items.size() * sizeof(T));
  }

 private:
  static constexpr std::size_t kSpare = 32;

  const char* label_;
  std::shared_ptr<void> memory_;
  std::size_t capacity_ = 0;
};

}  // namespace dissipa

#pragma once

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

#include "dissipa/detail/parallel/parcels.hpp"

namespace dissipa {

/// A view of an MPI communicator. All but the accessors are collective.
class Communicator {
 public:
  explicit Communicator(MPI_Comm handle = MPI_COMM_WORLD);

  MPI_Comm handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  void barrier() const;
  std::int64_t sum(std::int64_t value) const;
  /// In place, wrapping on overflow.
  void sum(std::int64_t* values, std::size_t count) const;
  std::int64_t min(std::int64_t value) const;
  std::int64_t max(std::int64_t value) const;
  double max(double value) const;
  /// The sum over the ranks before this one.
  std::int64_t sum_before(std::int64_t value) const;
  void broadcast(std::string& text, int from = 0) const;

  /// Runs local work. If it throws on any rank, all throw the error of the lowest such rank.
  void agree(const std::function<void()>& work) const;
  /// The same for work that the root alone does.
  void on_root(const std::function<void()>& work) const;
  /// The root's answer, on all ranks.
  bool root_says(const std::function<bool()>& question) const;

  /// Sends each item to the rank `destination(item)`, and returns what arrives, ordered by source.
  template <class T, class Destination>
  std::vector<T> route(std::vector<T> items, const Destination& destination) const {
    static_assert(std::is_trivially_copyable_v<T>);
    if (size_ == 1) return items;
    std::vector<Parcel> parcels;
    for (const T& item : items) append_bytes(parcel_for(destination(item), parcels), item);
    items = std::vector<T>();
    parcels = deliver(handle_, std::move(parcels));

    std::size_t total = 0;
    for (const Parcel& parcel : parcels) total += parcel.bytes.size();
    items.resize(total / sizeof(T));
    auto* out = reinterpret_cast<char*>(items.data());
    for (const Parcel& parcel : parcels)
      out = std::copy(parcel.bytes.begin(), parcel.bytes.end(), out);
    return items;
  }

 private:
  /// Keeps `parcels` ordered by destination.
  Bytes& parcel_for(int destination, std::vector<Parcel>& parcels) const;

  MPI_Comm handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// Splits the indices 0..count-1 into one contiguous block for each rank.
class BlockPartition {
 public:
  BlockPartition(std::int64_t count, int ranks)
      : count_(count), block_(count > 0 ? (count + ranks - 1) / ranks : 1) {}

  std::int64_t begin(int rank) const { return rank * block_ < count_ ? rank * block_ : count_; }
  std::int64_t end(int rank) const { return begin(rank + 1); }
  int owner(std::int64_t index) const { return static_cast<int>(index / block_); }

 private:
  std::int64_t count_;
  std::int64_t block_;
};

}  // namespace dissipa

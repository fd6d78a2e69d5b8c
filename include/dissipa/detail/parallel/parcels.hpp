#pragma once

#include <mpi.h>

#include <cstdint>
#include <vector>

#include "dissipa/detail/parallel/bytes.hpp"

namespace dissipa {

/// MPI counts are ints.
inline constexpr std::size_t kLargestMessage = std::size_t{1} << 30;

/// Paths of at most three hops between any two ranks. Each hop removes one digit of the distance,
/// so a rank has fewer than 3 cbrt(ranks) partners, however many it has parcels for.
class Relay {
 public:
  explicit Relay(int ranks);

  int hops() const { return hops_; }
  /// `here` itself, if the parcel sits this hop out.
  int next(int here, int destination, int hop) const;

 private:
  std::int64_t ranks_;
  std::int64_t base_ = 1;
  int hops_ = 0;
  // Distances count strides. With a stride of 1, a slab of the box would pile up on a few ranks.
  std::int64_t stride_;
  std::int64_t inverse_stride_ = 1;
};

struct Parcel {
  int source;
  int destination;
  Bytes bytes;
};

/// Collective. Takes at most one parcel for each rank, and returns those for this one, ordered by
/// source. Parcels with over a sixteenth of a rank's bytes go straight, and the rest by the relay.
std::vector<Parcel> deliver(MPI_Comm handle, std::vector<Parcel> parcels);

}  // namespace dissipa

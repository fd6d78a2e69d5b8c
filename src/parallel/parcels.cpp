#include "dissipa/detail/parallel/parcels.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <numeric>
#include <utility>

namespace dissipa {
namespace {

constexpr int kParcelTag = 1;
constexpr std::size_t kMostStraightParcels = 16;

using Messages = std::map<int, Bytes>;  // by the other rank

/// Precedes each parcel in a message.
struct Label {
  int source;
  int destination;
  std::size_t size;
};

void pack(const Parcel& parcel, Bytes& message) {
  const Label label{parcel.source, parcel.destination, parcel.bytes.size()};
  const std::size_t at = message.size();
  message.resize(at + sizeof label + label.size);
  std::memcpy(&message[at], &label, sizeof label);
  std::copy(parcel.bytes.begin(), parcel.bytes.end(), message.data() + at + sizeof label);
}

void unpack(const Bytes& message, std::vector<Parcel>& parcels) {
  for (const char* at = message.data(); at != message.data() + message.size();) {
    Label label{};
    std::memcpy(&label, at, sizeof label);
    at += sizeof label + label.size;
    parcels.push_back({label.source, label.destination, Bytes(at - label.size, at)});
  }
}

// The non-blocking consensus of Hoefler, Siebert and Lumsdaine: a rank joins a barrier once its
// synchronous sends are received, and listens until the barrier completes.
Messages trade(MPI_Comm handle, const Messages& outgoing) {
  std::vector<MPI_Request> sends;
  for (const auto& [rank, bytes] : outgoing) {
    for (std::size_t done = 0; done < bytes.size(); done += kLargestMessage) {
      const auto count = static_cast<int>(std::min(kLargestMessage, bytes.size() - done));
      MPI_Issend(&bytes[done], count, MPI_BYTE, rank, kParcelTag, handle, &sends.emplace_back());
    }
  }
  Messages arrived;
  MPI_Request consensus = MPI_REQUEST_NULL;
  int sent = 0;
  for (int finished = 0; finished == 0;) {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, kParcelTag, handle, &waiting, &status);
    if (waiting != 0) {
      int count = 0;
      MPI_Get_count(&status, MPI_BYTE, &count);
      Bytes& bytes = arrived[status.MPI_SOURCE];
      bytes.resize(bytes.size() + count);
      MPI_Recv(&bytes[bytes.size() - count], count, MPI_BYTE, status.MPI_SOURCE, kParcelTag, handle,
               MPI_STATUS_IGNORE);
    } else if (sent == 0) {
      MPI_Testall(static_cast<int>(sends.size()), sends.data(), &sent, MPI_STATUSES_IGNORE);
      if (sent != 0) MPI_Ibarrier(handle, &consensus);
    } else {
      MPI_Test(&consensus, &finished, MPI_STATUS_IGNORE);
    }
  }
  MPI_Barrier(handle);  // keeps the next trade's messages out of this one
  return arrived;
}

/// Takes out the parcels for which next_rank(parcel) is another rank than `here`.
template <class NextRank>
Messages take_leaving(std::vector<Parcel>& parcels, int here, const NextRank& next_rank) {
  Messages outgoing;
  for (Parcel& held : std::exchange(parcels, {})) {
    Parcel parcel = std::move(held);  // frees its bytes as soon as they are packed
    const int next = next_rank(parcel);
    if (next == here) {
      parcels.push_back(std::move(parcel));
    } else {
      pack(parcel, outgoing[next]);
    }
  }
  return outgoing;
}

}  // namespace

Relay::Relay(int ranks) : ranks_(ranks), stride_(ranks_ * 618 / 1000) {
  while (base_ * base_ * base_ < ranks_) ++base_;
  for (std::int64_t reach = 1; reach < ranks_; reach *= base_) ++hops_;
  while (std::gcd(stride_, ranks_) != 1) ++stride_;
  while ((stride_ * inverse_stride_ - 1) % ranks_ != 0) ++inverse_stride_;
}

int Relay::next(int here, int destination, int hop) const {
  const std::int64_t distance = (destination + ranks_ - here) * inverse_stride_ % ranks_;
  std::int64_t place_value = 1;
  for (int k = 0; k < hop; ++k) place_value *= base_;
  const std::int64_t strides = distance / place_value % base_ * place_value;
  return static_cast<int>((here + strides * stride_) % ranks_);
}

std::vector<Parcel> deliver(MPI_Comm handle, std::vector<Parcel> parcels) {
  int here = 0;
  int ranks = 0;
  MPI_Comm_rank(handle, &here);
  MPI_Comm_size(handle, &ranks);
  std::size_t total = 0;
  for (const Parcel& parcel : parcels) total += parcel.bytes.size();

  const Relay relay(ranks);
  for (int hop = 0; hop < relay.hops(); ++hop) {
    const auto next_rank = [&](const Parcel& parcel) {
      const bool goes_straight = hop == 0 && parcel.bytes.size() > total / kMostStraightParcels;
      return goes_straight ? parcel.destination : relay.next(here, parcel.destination, hop);
    };
    Messages arrived = trade(handle, take_leaving(parcels, here, next_rank));
    for (auto& [rank, message] : arrived) unpack(std::exchange(message, {}), parcels);
  }
  std::sort(parcels.begin(), parcels.end(),
            [](const Parcel& a, const Parcel& b) { return a.source < b.source; });
  return parcels;
}

}  // namespace dissipa

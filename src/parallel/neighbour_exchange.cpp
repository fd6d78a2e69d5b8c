#include "dissipa/detail/parallel/neighbour_exchange.hpp"

namespace dissipa {

Bytes exchange_with(const Communicator& comm, const std::vector<int>& peers,
                    const std::vector<Bytes>& outgoing, MessageTag tag) {
  std::vector<MPI_Request> sends(peers.size());
  for (std::size_t k = 0; k < peers.size(); ++k) {
    MPI_Isend(outgoing[k].data(), static_cast<int>(outgoing[k].size()), MPI_BYTE, peers[k], tag,
              comm.handle(), &sends[k]);
  }
  Bytes incoming;
  for (const int peer : peers) {
    MPI_Status status;
    MPI_Probe(peer, tag, comm.handle(), &status);
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    const std::size_t before = incoming.size();
    incoming.resize(before + count);
    MPI_Recv(incoming.data() + before, count, MPI_BYTE, peer, tag, comm.handle(),
             MPI_STATUS_IGNORE);
  }
  MPI_Waitall(static_cast<int>(sends.size()), sends.data(), MPI_STATUSES_IGNORE);
  return incoming;
}

}  // namespace dissipa

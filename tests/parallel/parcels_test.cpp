#include "dissipa/detail/parallel/parcels.hpp"

#include <array>
#include <cmath>
#include <set>

#include "dissipa/parallel/communicator.hpp"
#include "support/catch.hpp"

namespace dissipa::test {
namespace {

TEST_CASE("the relay joins any two ranks, through few partners") {
  for (const int ranks : {1, 2, 3, 4, 5, 8, 9, 27, 28, 64, 97, 1000, 10007, 1 << 17}) {
    const Relay relay(ranks);
    const int source = ranks * 2 / 3;
    int arrived = 0;
    std::set<int> partners;
    for (int destination = 0; destination < ranks; ++destination) {
      int here = source;
      for (int hop = 0; hop < relay.hops(); ++hop) {
        here = relay.next(here, destination, hop);
        partners.insert(relay.next(source, destination, hop));
      }
      arrived += here == destination ? 1 : 0;
    }
    partners.erase(source);
    CAPTURE(ranks);
    CHECK(arrived == ranks);
    CHECK(relay.hops() <= 3);
    CHECK(partners.size() < 3 * std::cbrt(ranks));
  }
}

// A start on a lattice does this. In order, the ranks would pile `side` shares on one of them.
TEST_CASE("the relay spreads its load when each rank sends to one slab of bricks") {
  const int side = GENERATE(8, 10, 12);
  const int ranks = side * side * side;
  const int bricks_apart = GENERATE_COPY(1, side, side * side);
  const Relay relay(ranks);
  std::vector<int> held(static_cast<std::size_t>(ranks) * relay.hops());
  for (int destination = 0; destination < ranks; ++destination) {
    const int slab = destination / bricks_apart % side;
    for (int source = slab * side * side; source < (slab + 1) * side * side; ++source) {
      for (int hop = 0, here = source; hop < relay.hops(); ++hop) {
        here = relay.next(here, destination, hop);
        ++held[hop * ranks + here];
      }
    }
  }
  CAPTURE(side, bricks_apart);
  CHECK(*std::max_element(held.begin(), held.end()) <= 3 * side * side);
}

TEST_CASE("routed items arrive in order, whether straight or relayed", "[mpi]") {
  using Item = std::array<int, 3>;  // source, destination, number
  const Communicator comm;
  // One parcel of each rank is so large that the others are relayed. Some are empty.
  const int large = GENERATE(0, 1, 2);
  const auto count = [&](int source, int destination) {
    return destination == (source + large) % comm.size() ? 1000 : (source + 2 * destination) % 5;
  };
  std::vector<Item> sent;
  std::vector<Item> expected;
  for (int other = 0; other < comm.size(); ++other) {
    const int destination = comm.size() - 1 - other;
    for (int k = 0; k < count(comm.rank(), destination); ++k)
      sent.push_back({comm.rank(), destination, k});
    for (int k = 0; k < count(other, comm.rank()); ++k) expected.push_back({other, comm.rank(), k});
  }
  CHECK(comm.route(sent, [](const Item& item) { return item[1]; }) == expected);
}

}  // namespace
}  // namespace dissipa::test

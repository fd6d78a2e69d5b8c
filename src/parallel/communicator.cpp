#include "dissipa/parallel/communicator.hpp"

#include <algorithm>
#include <new>

#include "dissipa/core/error.hpp"

namespace dissipa {
namespace {

template <class T>
T reduce_all(T value, MPI_Datatype type, MPI_Op operation, MPI_Comm handle) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, operation, handle);
  return value;
}

}  // namespace

Communicator::Communicator(MPI_Comm handle) : handle_(handle) {
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
}

void Communicator::barrier() const { MPI_Barrier(handle_); }

std::int64_t Communicator::sum(std::int64_t value) const {
  sum(&value, 1);
  return value;
}

void Communicator::sum(std::int64_t* values, std::size_t count) const {
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_UINT64_T, MPI_SUM, handle_);
}

std::int64_t Communicator::min(std::int64_t value) const {
  return reduce_all(value, MPI_INT64_T, MPI_MIN, handle_);
}

std::int64_t Communicator::max(std::int64_t value) const {
  return reduce_all(value, MPI_INT64_T, MPI_MAX, handle_);
}

double Communicator::max(double value) const {
  return reduce_all(value, MPI_DOUBLE, MPI_MAX, handle_);
}

std::int64_t Communicator::sum_before(std::int64_t value) const {
  std::int64_t inclusive = 0;
  MPI_Scan(&value, &inclusive, 1, MPI_INT64_T, MPI_SUM, handle_);
  return inclusive - value;
}

void Communicator::broadcast(std::string& text, int from) const {
  std::uint64_t length = text.size();
  MPI_Bcast(&length, 1, MPI_UINT64_T, from, handle_);
  text.resize(length);
  for (std::size_t done = 0; done < length; done += kLargestMessage) {
    const auto bytes = static_cast<int>(std::min<std::size_t>(kLargestMessage, length - done));
    MPI_Bcast(&text[done], bytes, MPI_CHAR, from, handle_);
  }
}

void Communicator::agree(const std::function<void()>& work) const {
  std::string failure;  // a letter for the kind of error, then its message
  try {
    work();
  } catch (const InputError& error) {
    failure = std::string("I") + error.what();
  } catch (const std::bad_alloc&) {
    failure = "Rout of memory";
  } catch (const std::exception& error) {
    failure = std::string("R") + error.what();
  }
  const auto first = static_cast<int>(min(failure.empty() ? size_ : rank_));
  if (first == size_) return;
  broadcast(failure, first);
  if (failure[0] == 'I') throw InputError(failure.substr(1));
  throw RunError(failure.substr(1));
}

void Communicator::on_root(const std::function<void()>& work) const {
  agree([&] {
    if (is_root()) work();
  });
}

bool Communicator::root_says(const std::function<bool()>& question) const {
  bool answer = false;
  on_root([&] { answer = question(); });
  return sum(answer ? 1 : 0) > 0;
}

Bytes& Communicator::parcel_for(int destination, std::vector<Parcel>& parcels) const {
  auto parcel = std::partition_point(parcels.begin(), parcels.end(),
                                     [=](const Parcel& p) { return p.destination < destination; });
  if (parcel == parcels.end() || parcel->destination != destination) {
    parcel = parcels.insert(parcel, {rank_, destination, {}});
  }
  return parcel->bytes;
}

}  // namespace dissipa

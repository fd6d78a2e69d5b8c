#pragma once

#include <string>
#include <vector>

#include "dissipa/detail/hdf5/hdf5.hpp"

namespace dissipa::test {

/// A whole dataset, as the HDF5 library reads it.
template <class Row>
std::vector<Row> stored_rows(const std::string& path, const std::string& name, hid_t type) {
  const h5::File file(path, h5::File::Mode::read, Communicator(MPI_COMM_SELF));
  std::vector<Row> rows(file.row_count(name));
  file.read_rows(name, type, 0, rows.size(), rows.data());
  return rows;
}

}  // namespace dissipa::test

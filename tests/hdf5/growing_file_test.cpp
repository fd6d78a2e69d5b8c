#include "dissipa/detail/hdf5/growing_file.hpp"

#include <numeric>
#include <random>

#include "support/catch.hpp"
#include "support/scratch_folder.hpp"
#include "support/stored_rows.hpp"

namespace dissipa {
namespace {

std::string create_counter(const test::ScratchFolder& folder, hsize_t rows_in_chunk) {
  h5::File file(folder / "counter.h5", h5::File::Mode::create_growable,
                Communicator(MPI_COMM_SELF));
  file.create_series("/a/count", H5T_NATIVE_INT64, {}, {rows_in_chunk});
  file.link("/a/count", "/b/count");
  file.write_text("/note", "old");
  file.close();
  return folder / "counter.h5";
}

std::vector<std::int64_t> counting(std::int64_t first, std::int64_t end) {
  std::vector<std::int64_t> numbers(end - first);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

void count_on(GrowingFile& file, std::int64_t first, std::int64_t end) {
  file.append_rows("/a/count", counting(first, end).data(), end - first);
}

bool counts_to(const std::string& path, std::int64_t end) {
  return test::stored_rows<std::int64_t>(path, "/b/count", H5T_NATIVE_INT64) == counting(0, end);
}

}  // namespace

TEST_CASE("HDF5 reads an index that was reopened at each size where a node fills") {
  const test::ScratchFolder folder;
  const std::string path = create_counter(folder, 1);
  std::int64_t rows = 0;
  for (const std::int64_t end : {0, 1, 63, 64, 65, 128, 129, 4095, 4096, 4097, 4160, 4161, 8193}) {
    GrowingFile file(path, std::nullopt);
    count_on(file, rows, end);
    CHECK(counts_to(path, rows));
    file.commit();
    CHECK(counts_to(path, end));
    rows = end;
  }
}

TEST_CASE("a growing file returns to any snapshot and goes on from there") {
  const test::ScratchFolder folder;
  const std::string path = create_counter(folder, 5);
  std::vector<std::pair<Snapshot, std::int64_t>> history = {
      {GrowingFile(path, std::nullopt).commit(), 0}};
  std::mt19937 random(1);
  for (int round = 0; round < 40; ++round) {
    const auto [snapshot, rows] = history[history.size() - 1 - random() % history.size() / 4];
    const auto end = rows + static_cast<std::int64_t>(random() % 4 * (random() % 100));
    GrowingFile file(path, snapshot);
    count_on(file, rows, end);
    history.emplace_back(file.commit(), end);
    count_on(file, end, end + 7);  // lost, as in a kill
    CHECK(counts_to(path, end));
  }
}

TEST_CASE("a text in a growing file can be replaced by one of another length") {
  const test::ScratchFolder folder;
  const std::string path = create_counter(folder, 5);
  GrowingFile file(path, std::nullopt);
  file.replace_text("/note", "a longer one");
  file.commit();
  CHECK(h5::File(path, h5::File::Mode::read, Communicator()).read_text("/note") == "a longer one");
}

}  // namespace dissipa

#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "dissipa/detail/hdf5/hdf5.hpp"
#include "dissipa/detail/store/checksum.hpp"

// What the writer and the reader of checkpoints share.

namespace dissipa {

inline constexpr const char* kRecordDataset = "/state/record";
inline constexpr const char* kParticlesDataset = "/state/particles";
inline constexpr const char* kFieldsGroup = "/state/fields/";
inline constexpr const char* kStatisticsDataset = "/state/statistics";
inline constexpr const char* kMoleculesDataset = "/topology/molecules";
inline constexpr const char* kLabelsDataset = "/topology/labels";

inline std::string terms_dataset(std::string_view kind) {
  return "/topology/" + std::string(kind) + "s";
}

/// The ids of a term's beads, and then its type.
template <class Kind>
using TermRow = std::array<std::int64_t, Kind::arity + 1>;

template <class Row>
constexpr std::size_t kWordsIn = sizeof(Row) / 8;

template <class Row>
hid_t word_type() {
  return std::is_same_v<Row, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
}

/// Of a row whose place in its dataset is arbitrary.
template <class Row>
std::uint64_t row_hash(const Row& row, std::int64_t seed) {
  return rows_checksum(&row, 1, kWordsIn<Row>, seed);
}

/// Of the ranks' shares in rank order. Collective.
template <class Row>
std::uint64_t table_checksum(const std::vector<Row>& share, const Communicator& comm) {
  const std::int64_t first = comm.sum_before(static_cast<std::int64_t>(share.size()));
  return total_checksum(rows_checksum(share.data(), share.size(), kWordsIn<Row>, first), comm);
}

}  // namespace dissipa

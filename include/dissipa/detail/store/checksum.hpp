#pragma once

#include <cstdint>
#include <string>

#include "dissipa/model/configuration.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// The sum of a hash of each row of 64-bit words and of its number, counted from `first_row`.
std::uint64_t rows_checksum(const void* rows, std::size_t count, std::size_t words_in_row,
                            std::int64_t first_row);

/// The sum of a hash of each particle's row in format 1, whatever their order.
std::uint64_t particles_checksum(const Particle* particles, std::size_t count);

/// The total of the ranks' checksums. Collective.
std::uint64_t total_checksum(std::uint64_t mine, const Communicator& comm);

/// 16 hex digits, from every id, position and momentum, whatever their order. Collective.
std::string state_hash(const StateView& state, const Communicator& comm);

}  // namespace dissipa

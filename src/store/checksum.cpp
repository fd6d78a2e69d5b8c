#include "dissipa/detail/store/checksum.hpp"

#include <fmt/format.h>

#include <cstring>

#include "dissipa/detail/store/particle_rows.hpp"
#include "dissipa/detail/store/state_pieces.hpp"

namespace dissipa {
namespace {

/// Each round is a bijection of the hash and of the word, so a change to one word always shows.
std::uint64_t hash_words(std::uint64_t hash, const void* words, std::size_t count) {
  constexpr std::uint64_t kGolden = 0x9E3779B97F4A7C15;
  const auto scramble = [](std::uint64_t x) {
    x = (x + 1) * kGolden;
    return x ^ (x >> 32U);
  };
  hash = scramble(hash);
  for (std::size_t i = 0; i < count; ++i) {
    std::uint64_t word = 0;
    std::memcpy(&word, static_cast<const char*>(words) + 8 * i, 8);
    hash = scramble(hash ^ word);
  }
  return scramble(hash);
}

}  // namespace

std::uint64_t rows_checksum(const void* rows, std::size_t count, std::size_t words_in_row,
                            std::int64_t first_row) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < count; ++i) {
    sum += hash_words(first_row + i, static_cast<const char*>(rows) + 8 * words_in_row * i,
                      words_in_row);
  }
  return sum;
}

std::uint64_t particles_checksum(const Particle* particles, std::size_t count) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const ParticleRow1 row = ParticleRow1::of(particles[i]);
    sum += hash_words(0, &row, sizeof row / 8);
  }
  return sum;
}

std::uint64_t total_checksum(std::uint64_t mine, const Communicator& comm) {
  return static_cast<std::uint64_t>(comm.sum(static_cast<std::int64_t>(mine)));
}

std::string state_hash(const StateView& state, const Communicator& comm) {
  std::uint64_t sum = 0;
  for_each_piece(state, comm, [&](const std::vector<Particle>& piece) {
    for (const Particle& p : piece) {
      const std::array<std::int64_t, 7> words = {p.id,          p.position[0], p.position[1],
                                                 p.position[2], p.momentum[0], p.momentum[1],
                                                 p.momentum[2]};
      sum += hash_words(0, words.data(), words.size());
    }
  });
  return fmt::format("{:016x}", total_checksum(sum, comm));
}

}  // namespace dissipa

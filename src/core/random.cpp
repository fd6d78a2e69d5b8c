#include "dissipa/detail/core/random.hpp"

#include <cmath>

#include "dissipa/detail/core/exact_math.hpp"

namespace dissipa {

RandomBits threefry(RandomBits key, RandomBits counter) {
  constexpr std::array<int, 8> kRotations = {13, 15, 26, 6, 17, 29, 16, 24};
  const std::array<std::uint32_t, 3> schedule = {key[0], key[1], key[0] ^ key[1] ^ 0x1BD11BDAU};
  std::uint32_t a = counter[0] + key[0];
  std::uint32_t b = counter[1] + key[1];
#pragma GCC unroll 20
  for (std::uint32_t round = 1; round <= 20; ++round) {
    const int rotation = kRotations[(round - 1) % 8];
    a += b;
    b = ((b << rotation) | (b >> (32 - rotation))) ^ a;
    if (round % 4 == 0) {
      a += schedule[round / 4 % 3];
      b += schedule[(round / 4 + 1) % 3] + round / 4;
    }
  }
  return {a, b};
}

RandomBits stream_counter(Stream stream, std::int64_t step, std::uint32_t variant) {
  return {static_cast<std::uint32_t>(step), static_cast<std::uint32_t>(step >> 32) |
                                                static_cast<std::uint32_t>(stream) << 12U |
                                                variant << 16U};
}

RandomBits stream_key(std::uint64_t seed, Stream stream, std::int64_t step, std::uint32_t variant) {
  return threefry({static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U)},
                  stream_counter(stream, step, variant));
}

RandomSequence::RandomSequence(std::uint64_t seed, Stream stream, std::int64_t subject)
    : key_(stream_key(seed, stream, subject)) {}

std::uint64_t RandomSequence::bits() {
  const RandomBits words = threefry(key_, {drawn_++, 0});
  return std::uint64_t{words[0]} << 32U | words[1];
}

double RandomSequence::uniform() { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

double RandomSequence::gaussian() {
  // Marsaglia's polar method.
  while (true) {
    const double u = 2 * uniform() - 1;
    const double v = 2 * uniform() - 1;
    const double s = u * u + v * v;
    if (s > 0 && s < 1) return u * std::sqrt(-2 * exact_log(s) / s);
  }
}

std::array<double, 3> RandomSequence::unit_vector() {
  while (true) {
    const double u = 2 * uniform() - 1;
    const double v = 2 * uniform() - 1;
    const double s = u * u + v * v;
    if (s < 1) return {2 * u * std::sqrt(1 - s), 2 * v * std::sqrt(1 - s), 1 - 2 * s};
  }
}

}  // namespace dissipa

#pragma once

#include "dissipa/detail/core/random.hpp"
#include "dissipa/detail/parallel/pack_math.hpp"

DISSIPA_KERNELS_BEGIN

template <class W>
struct WordPair {
  W first, second;
};

/// Threefry-2x32 (Salmon, Moraes, Dror and Shaw, SC11), for packs and for plain words.
/// Unlike the one in core, it is compiled for each vector unit and for the device.
template <std::uint32_t kRounds, class W>
DISSIPA_INLINE WordPair<W> threefry_rounds(WordPair<W> key, WordPair<W> counter) {
  constexpr std::uint32_t kRotations[8] = {13, 15, 26, 6, 17, 29, 16, 24};
  const W schedule[3] = {key.first, key.second, key.first ^ key.second ^ 0x1BD11BDAU};
  W a = counter.first + key.first;
  W b = counter.second + key.second;
  DISSIPA_UNROLL
  for (std::uint32_t round = 1; round <= kRounds; ++round) {
    a += b;
    b = rotated(b, kRotations[(round - 1) % 8]) ^ a;
    if (round % 4 == 0) {
      a += schedule[round / 4 % 3];
      b += schedule[(round / 4 + 1) % 3] + round / 4;
    }
  }
  return {a, b};
}

/// Box and Muller's transform, in two steps. The tails reach 6.55 standard deviations.
template <class Pack>
struct Gaussian {
  Pack radius_squared, sine;
  DISSIPA_INLINE Pack value() const { return root(radius_squared) * sine; }
};

template <class W>
DISSIPA_INLINE auto gaussian(WordPair<W> bits) {
  auto uniform = to_real(bits.first >> 1U | 1U) * 0x1p-31F;
  return Gaussian<decltype(uniform)>{logarithm(uniform) * -2.0F,
                                     quarter_sine(to_real(bits.second) * 0x1p-31F)};
}

/// The random numbers of one stream at one step.
class Noise {
 public:
  Noise() = default;
  Noise(std::uint64_t seed, Stream stream, std::int64_t step) {
    const RandomBits key = stream_key(seed, stream, step);
    key_ = {key[0], key[1]};
    const RandomBits counter = stream_counter(stream, step);
    counter_ = {counter[0], counter[1]};
    seed_ = {static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U)};
  }

  /// For pairs whose tags fit 32 bits. Thirteen rounds are the fewest that pass BigCrush; the
  /// key has already been through twenty.
  DISSIPA_INLINE WordPair<Word> bits_of_pair(Word tag_i, Word tag_j) const {
    return threefry_rounds<13, Word>({splat_word(key_.first), splat_word(key_.second)},
                                     {smaller(tag_i, tag_j), larger(tag_i, tag_j)});
  }

  /// For tags of up to 40 bits: their high parts choose the variant of the key.
  DISSIPA_INLINE WordPair<Word> bits_of_pair(Word tag_i, Word tag_j, Word high_i,
                                             Word high_j) const {
    const Word low_order = tag_i < tag_j ? splat_word(1) : Word{};
    const Word i_first = high_i + high_i < high_j + high_j + low_order ? splat_word(~0U) : Word{};
    const Word swap = (tag_i ^ tag_j) & i_first;
    const Word variant = smaller(high_i, high_j) << 8U | larger(high_i, high_j);
    const WordPair<Word> key =
        threefry_rounds<20, Word>({splat_word(seed_.first), splat_word(seed_.second)},
                                  {splat_word(counter_.first), counter_.second | variant << 16U});
    return threefry_rounds<13, Word>(key, {tag_j ^ swap, tag_i ^ swap});
  }

  /// 32 random bits of each particle.
  DISSIPA_INLINE Word bits_of_particle(Word tag, Word high_tag) const {
    return threefry_rounds<13, Word>({splat_word(key_.first), splat_word(key_.second)},
                                     {tag, high_tag})
        .first;
  }

  /// One of up to 256 Gaussian numbers of a particle.
  DISSIPA_INLINE float of_particle(std::uint64_t tag, std::uint32_t which) const {
    return gaussian(threefry_rounds<13, std::uint32_t>(
                        key_, {static_cast<std::uint32_t>(tag),
                               static_cast<std::uint32_t>(tag >> 32U) << 8U | which}))
        .value();
  }

 private:
  WordPair<std::uint32_t> key_{};
  WordPair<std::uint32_t> counter_{};
  WordPair<std::uint32_t> seed_{};
};

DISSIPA_KERNELS_END

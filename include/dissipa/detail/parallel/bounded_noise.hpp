#pragma once

#include "dissipa/detail/parallel/noise.hpp"

DISSIPA_KERNELS_BEGIN

/// Pair noise that costs a fifth of a Gaussian: sqrt(3) or -sqrt(3) with a chance of 1/6 each, and
/// otherwise 0. Its first five moments are a unit Gaussian's, which is all that a scheme of second
/// order can tell apart.
///
/// Threefry gives each particle a key for the step. A pair scrambles the sum of its two keys, which
/// is the same from both sides.
class BoundedNoise {
 public:
  BoundedNoise() = default;
  BoundedNoise(std::uint64_t seed, std::int64_t step)
      : keys_(seed, Stream::pair_noise_keys, step),
        offset_(stream_key(seed, Stream::pair_noise_keys, step, /*variant=*/1)[0]) {}

  /// It ends in the species' bits, as the tag does, and so can take the tag's place.
  DISSIPA_INLINE Word key_of(Word tag, Word high_tag, std::uint32_t species_mask) const {
    return (keys_.bits_of_particle(tag, high_tag) & ~species_mask) | (tag & species_mask);
  }

  /// Two rounds of shifting and multiplying, with the odd multipliers of MurmurHash3's last step.
  DISSIPA_INLINE Word bits_of_pair(Word key_i, Word key_j) const {
    Word bits = key_i + key_j + offset_;
    bits = (bits ^ bits >> 16U) * 0x85EBCA6BU;
    return (bits ^ bits >> 13U) * 0xC2B2AE35U;
  }

  /// The noise times `size` / sqrt(3). The top bit is its sign, and the others decide if it is 0.
  DISSIPA_INLINE static Real scaled(Word bits, float size) {
    const Real value = from_bits(bits_of(splat(size)) ^ (bits & 0x80000000U));
    return to_real(bits + bits) < -0x1p31F / 3 ? value : Real{};
  }

 private:
  Noise keys_;
  std::uint32_t offset_ = 0;
};

DISSIPA_KERNELS_END

#include "parallel/pack_probe.hpp"

#include "dissipa/detail/parallel/noise.hpp"

DISSIPA_KERNELS_BEGIN

std::vector<float> probe_function(test::PackFunction function, const std::vector<float>& x) {
  std::vector<float> y(x.size());
  for (std::size_t k = 0; k < x.size(); k += kWidth) {
    const auto pack = load<Real>(&x[k]);
    if (function == test::PackFunction::logarithm) store(logarithm(pack), &y[k]);
    if (function == test::PackFunction::exponential) store(exponential(pack), &y[k]);
    if (function == test::PackFunction::quarter_sine) store(quarter_sine(pack), &y[k]);
    if (function == test::PackFunction::angle_from_versine) store(angle_from_versine(pack), &y[k]);
  }
  return y;
}

DISSIPA_INLINE Word probe_words(const std::uint64_t* tags, unsigned shift) {
  std::uint32_t lanes[kWidth];
  for (Index lane = 0; lane < kWidth; ++lane)
    lanes[lane] = static_cast<std::uint32_t>(tags[lane] >> shift);
  return load<Word>(lanes);
}

std::vector<float> probe_noise(std::uint64_t seed, std::int64_t step, const test::Tags& first,
                               const test::Tags& second, bool wide) {
  const Noise noise(seed, Stream::pair_noise, step);
  std::vector<float> y(first.size());
  for (std::size_t k = 0; k < y.size(); k += kWidth) {
    const Word i = probe_words(&first[k], 0);
    const Word j = probe_words(&second[k], 0);
    store(gaussian(wide ? noise.bits_of_pair(i, j, probe_words(&first[k], 32),
                                             probe_words(&second[k], 32))
                        : noise.bits_of_pair(i, j))
              .value(),
          &y[k]);
  }
  return y;
}

DISSIPA_KERNELS_END

// Outside the kernels, so that it runs on any CPU.
namespace dissipa::DISSIPA_UNIT {
[[maybe_unused]] const test::PackProbe registered_probe = test::built_probes().emplace_back(
    test::PackProbe{VectorUnit::DISSIPA_UNIT, probe_function, probe_noise});
}

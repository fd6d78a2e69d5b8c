#include "dissipa/detail/measure/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace dissipa {
namespace {

constexpr double kFewestBlocks = 8;

/// Between neighbouring blocks. Subtracting the sample mean lowers it by 1/count; that is undone.
double neighbour_correlation(const BlockMoments& level) {
  return level.variance > 0 ? level.covariance / level.variance + 1 / level.count : 0;
}

/// The 95% point of chi-squared, after Wilson and Hilferty.
double chi_squared_limit(double degrees) {
  const double spread = 2 / (9 * degrees);
  return degrees * std::pow(1 - spread + 1.645 * std::sqrt(spread), 3);
}

/// Jonsson's test (Phys. Rev. E 98, 043304) of the levels from `first` up to `end`.
bool looks_uncorrelated(const std::vector<BlockMoments>& levels, std::size_t first,
                        std::size_t end) {
  double statistic = 0;
  for (std::size_t k = first; k < end; ++k) {
    statistic += levels[k].count * std::pow(neighbour_correlation(levels[k]), 2);
  }
  return statistic < chi_squared_limit(static_cast<double>(end - first));
}

}  // namespace

double standard_error(const std::vector<BlockMoments>& levels) {
  std::size_t end = 0;
  while (end < levels.size() && levels[end].count >= kFewestBlocks) ++end;
  for (std::size_t k = 0; k < end; ++k) {
    // A correlation too weak to detect still biases the plain estimate, so it is added in.
    const double variance =
        levels[k].variance * (1 + 2 * std::max(0.0, neighbour_correlation(levels[k])));
    // Blocks are longer than twice the correlation time if they vary less than single samples.
    const bool long_enough = variance <= levels[0].variance;
    if (end - k == 1 ? long_enough || k < 2 : long_enough && looks_uncorrelated(levels, k, end)) {
      return std::sqrt(std::ldexp(variance, static_cast<int>(k)) / levels[0].count);
    }
  }
  return kUnknown;
}

void Series::add(double value) {
  if (!std::isfinite(value)) return;
  for (std::size_t k = 0;; ++k) {
    if (k == levels_.size()) levels_.push_back({0, value, value, 0, 0, 0});
    Level& level = levels_[k];
    const double previous = level.last;
    const double offset = value - level.first;
    level.count += 1;
    level.last = value;
    level.sum += offset;
    level.squares += offset * offset;
    level.products += offset * (previous - level.first);
    if (static_cast<std::int64_t>(level.count) % 2 == 1) return;
    value = (previous + value) / 2;
  }
}

std::int64_t Series::count() const {
  return levels_.empty() ? 0 : static_cast<std::int64_t>(levels_[0].count);
}

std::vector<BlockMoments> Series::moments() const {
  std::vector<BlockMoments> result;
  for (const Level& level : levels_) {
    const double n = level.count;
    if (n < 2) break;
    const double mean = level.sum / n;
    const double squares = std::max(0.0, level.squares - n * mean * mean);
    const double products =
        level.products + mean * (level.last - level.first) - (n + 1) * mean * mean;
    result.push_back({n, squares / (n - 1), products / (n - 1)});
  }
  return result;
}

Estimate Series::estimate() const {
  if (levels_.empty()) return {};
  const Level& samples = levels_[0];
  const std::vector<BlockMoments> levels = moments();
  return {samples.first + samples.sum / samples.count, standard_error(levels),
          levels.empty() ? 0 : std::sqrt(levels[0].variance), samples.last};
}

void Series::save(std::vector<double>& words) const {
  words.push_back(static_cast<double>(levels_.size()));
  for (const Level& l : levels_) {
    words.insert(words.end(), {l.count, l.first, l.last, l.sum, l.squares, l.products});
  }
}

void Series::load(const std::vector<double>& words, std::size_t& cursor) {
  const auto next = [&] { return words.at(cursor++); };
  levels_.resize(static_cast<std::size_t>(next()));
  for (Level& level : levels_) level = {next(), next(), next(), next(), next(), next()};
}

void RatioOfMeans::add(double numerator, double denominator) {
  if (!std::isfinite(numerator + denominator)) return;
  numerator_.add(numerator);
  denominator_.add(denominator);
  sum_.add(numerator + denominator);
}

Estimate RatioOfMeans::estimate() const {
  const double denominator = denominator_.estimate().mean;
  const double r = numerator_.estimate().mean / denominator;
  if (!std::isfinite(r)) return {};
  // To first order the ratio varies as (a - r b) / mean(b), and for any second moment M,
  // M(a - r b) = (1 + r) M(a) + r (1 + r) M(b) - r M(a + b).
  std::vector<BlockMoments> levels = numerator_.moments();
  const std::vector<BlockMoments> b = denominator_.moments();
  const std::vector<BlockMoments> sum = sum_.moments();
  for (std::size_t k = 0; k < levels.size(); ++k) {
    for (const auto moment : {&BlockMoments::variance, &BlockMoments::covariance}) {
      levels[k].*moment = (1 + r) * (levels[k].*moment + r * b[k].*moment) - r * sum[k].*moment;
    }
    levels[k].variance = std::max(0.0, levels[k].variance);
  }
  return {r, standard_error(levels) / std::abs(denominator)};
}

void RatioOfMeans::save(std::vector<double>& words) const {
  for (const Series* series : {&numerator_, &denominator_, &sum_}) series->save(words);
}

void RatioOfMeans::load(const std::vector<double>& words, std::size_t& cursor) {
  for (Series* series : {&numerator_, &denominator_, &sum_}) series->load(words, cursor);
}

}  // namespace dissipa

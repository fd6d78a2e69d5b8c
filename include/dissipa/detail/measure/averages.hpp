#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "dissipa/detail/measure/statistics.hpp"
#include "dissipa/measure/sample.hpp"

namespace dissipa {

/// The statistics of all the samples of a run.
class Averages {
 public:
  /// Density, velocity and temperature in one slab.
  using Slab = std::array<Series, 3>;

  Averages(std::vector<std::string> names, int profile_bins);

  void add(const Sample& sample);

  std::int64_t sample_count() const { return sample_count_; }
  /// One for each name, and `viscosity` if `fluidity` is among them.
  std::vector<std::pair<std::string, Estimate>> estimates() const;
  const std::vector<Slab>& profile() const { return profile_; }

  /// The exact state, which load() restores given the same names and bins.
  std::vector<double> save() const;
  void load(const std::vector<double>& words);

 private:
  /// The number of names if it is not among them.
  std::size_t index_of(const std::string& name) const;

  std::vector<std::string> names_;
  std::size_t force_squared_;
  std::size_t energy_laplacian_;
  std::int64_t sample_count_ = 0;
  std::vector<Series> series_;
  RatioOfMeans configurational_temperature_;
  std::vector<Slab> profile_;
};

}  // namespace dissipa

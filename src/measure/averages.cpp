#include "dissipa/detail/measure/averages.hpp"

#include <algorithm>

#include "dissipa/core/error.hpp"

namespace dissipa {
namespace {

Estimate reciprocal_of(const Estimate& x) {
  const double slope = 1 / (x.mean * x.mean);
  return {1 / x.mean, x.error * slope, x.deviation * slope, 1 / x.last};
}

}  // namespace

Averages::Averages(std::vector<std::string> names, int profile_bins)
    : names_(std::move(names)),
      force_squared_(index_of("force_squared")),
      energy_laplacian_(index_of("energy_laplacian")),
      series_(names_.size()),
      profile_(profile_bins) {}

std::size_t Averages::index_of(const std::string& name) const {
  return std::find(names_.begin(), names_.end(), name) - names_.begin();
}

void Averages::add(const Sample& sample) {
  ++sample_count_;
  for (std::size_t i = 0; i < series_.size(); ++i) series_[i].add(sample.values.at(i));
  if (std::max(force_squared_, energy_laplacian_) < names_.size()) {
    configurational_temperature_.add(sample.values[force_squared_],
                                     sample.values[energy_laplacian_]);
  }
  for (std::size_t i = 0; i < profile_.size(); ++i) {
    const ProfileBin& bin = sample.profile.at(i);
    profile_[i][0].add(bin.density);
    profile_[i][1].add(bin.velocity);
    profile_[i][2].add(bin.temperature);
  }
}

std::vector<std::pair<std::string, Estimate>> Averages::estimates() const {
  std::vector<std::pair<std::string, Estimate>> result;
  for (std::size_t i = 0; i < series_.size(); ++i) {
    Estimate estimate = series_[i].estimate();
    if (names_[i] == "configurational_temperature") {
      const Estimate ratio = configurational_temperature_.estimate();
      estimate.mean = ratio.mean;
      estimate.error = ratio.error;
    }
    result.emplace_back(names_[i], estimate);
  }
  if (const std::size_t fluidity = index_of("fluidity"); fluidity < names_.size()) {
    const std::size_t viscosity = index_of("viscosity");
    if (viscosity == names_.size()) result.emplace_back("viscosity", Estimate());
    result[viscosity].second = reciprocal_of(result[fluidity].second);
  }
  return result;
}

std::vector<double> Averages::save() const {
  std::vector<double> words = {static_cast<double>(sample_count_)};
  for (const Series& series : series_) series.save(words);
  configurational_temperature_.save(words);
  for (const Slab& slab : profile_) {
    for (const Series& series : slab) series.save(words);
  }
  return words;
}

void Averages::load(const std::vector<double>& words) {
  std::size_t cursor = 0;
  sample_count_ = static_cast<std::int64_t>(words.at(cursor++));
  for (Series& series : series_) series.load(words, cursor);
  configurational_temperature_.load(words, cursor);
  for (Slab& slab : profile_) {
    for (Series& series : slab) series.load(words, cursor);
  }
  if (cursor != words.size()) throw RunError("the stored statistics are of other observables");
}

}  // namespace dissipa

#pragma once

#include <cstdint>
#include <map>
#include <vector>

namespace dissipa {

/// Up to this many species, each pair that a start file gives has resolved keys of its own.
inline constexpr std::size_t kMostListedSpecies = 256;

/// Sorts the pairs i <= j into groups that a start file gives the same coefficients, so that
/// millions of pairs need only a few keys. Like pairs and unlike pairs are never in one group.
class PairGroups {
 public:
  /// For a file that gives the pairs nothing.
  PairGroups() = default;

  /// describe(i, j, numbers) appends what tells the pair from others.
  template <class Describe>
  PairGroups(std::size_t species, const Describe& describe) : firsts_(species * species) {
    std::map<std::vector<double>, std::uint32_t> groups;
    auto group = groups.end();
    std::vector<double> numbers;
    for (std::size_t i = 0; i < species; ++i) {
      for (std::size_t j = i; j < species; ++j) {
        numbers.assign(1, i == j ? 1 : 0);
        describe(i, j, numbers);
        if (group == groups.end() || group->first != numbers) {
          group = groups.try_emplace(numbers, static_cast<std::uint32_t>(i * species + j)).first;
        }
        firsts_[i * species + j] = group->second;
      }
    }
  }

  /// The first pair of this one's group, by its place in a table of species x species.
  std::size_t first_like(std::size_t i, std::size_t j, std::size_t species) const {
    if (firsts_.empty()) return i == j ? 0 : 1;
    return firsts_[i * species + j];
  }
  /// Whether a start file's coefficients are offered under this pair's name.
  bool holds_offers(std::size_t i, std::size_t j, std::size_t species) const {
    return species <= kMostListedSpecies || first_like(i, j, species) == i * species + j;
  }

 private:
  std::vector<std::uint32_t> firsts_;
};

}  // namespace dissipa

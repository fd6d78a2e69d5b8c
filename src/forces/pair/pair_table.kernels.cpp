#include "dissipa/detail/forces/pair/pair_table.hpp"

#include <algorithm>

DISSIPA_KERNELS_BEGIN

PairTables::PairTables(const Domain& domain) : domain_(domain) {
  const Model& model = domain.model();
  const std::size_t species = model.species.size();
  const int bits = domain.particles.tag_shift;
  const auto column = [&](const auto& value_of) {
    const auto size = static_cast<Index>(1U << (2 * bits));
    const auto common = static_cast<float>(value_of(0, 0));
    std::vector<float> values(std::max<Index>(size, 16), common);
    for (std::size_t i = 0; i < species; ++i) {
      for (std::size_t j = 0; j < species; ++j)
        values[i << bits | j] = static_cast<float>(value_of(i, j));
    }
    const bool varies =
        std::count(values.begin(), values.end(), common) < static_cast<int>(values.size());
    return PairColumn{varies ? columns_.emplace_back("pair coefficients").upload(values) : nullptr,
                      size, common};
  };
  const auto mobile = [&](std::size_t i) { return model.species[i].frozen ? 0.0 : 1.0; };
  const Vector& length = model.box.length;
  const double resolution = 0x1p-32 * std::max({length[0], length[1], length[2]});
  const bool friction_is_dynamic =
      domain.settings().scheme.traits().thermostat == Thermostat::feedback;

  table_.length_per_site = domain.length_per_site();
  table_.species_bits = bits;
  table_.a = column([&](std::size_t i, std::size_t j) { return model.pair(i, j).a; });
  table_.inverse_cutoff =
      column([&](std::size_t i, std::size_t j) { return 1 / model.pair(i, j).cutoff; });
  table_.range_squared = column([&](std::size_t i, std::size_t j) {
    const double range = model.pair(i, j).cutoff * (1 - 0x1p-20) - 8 * resolution;
    return mobile(i) + mobile(j) > 0 ? range * range : 0;
  });
  table_.root_gamma = column([&](std::size_t i, std::size_t j) {
    return friction_is_dynamic ? 1 : std::sqrt(model.pair(i, j).gamma);
  });
  table_.inverse_reduced_mass = column([&](std::size_t i, std::size_t j) {
    return mobile(i) / model.species[i].mass + mobile(j) / model.species[j].mass;
  });
  table_.mobile_ends = column([&](std::size_t i, std::size_t j) { return mobile(i) + mobile(j); });
  const double listed_ratio = pair_reach(domain.settings()) / model.max_cutoff();
  table_.listed_range_ratio = static_cast<float>(listed_ratio * listed_ratio);
  table_.exclusion_window = static_cast<std::uint32_t>(
      std::min<std::int64_t>((domain.exclusion_span() + 1) << bits, ~0U));
}

PairTable PairTables::current() {
  const Particles& particles = domain_.particles;
  table_.sites = particles.sites.data();
  table_.high_tags = particles.has_wide_tags ? particles.high_tags.data() : nullptr;
  table_.slots = particles.slots.data();
  BondGraph* graph = domain_.bond_graph();
  if (graph != nullptr &&
      std::exchange(bond_revision_, domain_.bond_revision()) != domain_.bond_revision()) {
    table_.exclusions = exclusions_.mirror(graph->exclusions);
    table_.exclusion_width = static_cast<Index>(graph->exclusion_width());
  }
  return table_;
}

DISSIPA_KERNELS_END

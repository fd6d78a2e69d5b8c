#include "dissipa/detail/forces/pair/added_forces.hpp"

DISSIPA_KERNELS_BEGIN

AddedPairForces::AddedPairForces(Domain& domain, PairTables& tables)
    : domain_(domain), tables_(tables) {
  const std::size_t species = domain.model().species.size();
  for (const PairTerm& given : domain.model().pair_terms) {
    const AddedPasses& law = law_of<AddedPasses>(style_of(given));
    const std::vector<double>& cutoffs = given.parameters.at("cutoff");
    std::vector<std::vector<double>> columns;
    for (std::size_t pair = 0; pair < cutoffs.size(); ++pair) {
      if (cutoffs[pair] == 0) continue;
      const std::vector<double> row = law.coefficients(given.at(pair));
      // Pairs without the term take the first row, so that a column need not vary for them.
      for (std::size_t k = columns.size(); k < row.size(); ++k)
        columns.emplace_back(cutoffs.size(), row[k]);
      for (std::size_t k = 0; k < row.size(); ++k) columns[k][pair] = row[k];
    }

    AddedTerm term{};
    term.range_squared = tables.column([&](std::size_t i, std::size_t j) {
      return tables.range_squared(i, j, cutoffs[i * species + j]);
    });
    for (std::size_t k = 0; k < columns.size(); ++k) {
      term.columns[k] =
          tables.column([&](std::size_t i, std::size_t j) { return columns[k][i * species + j]; });
    }
    term.half_step = domain.half_step_in_units();
    term.tally_scale = static_cast<float>(domain.tally_scale());
    passes_.push_back({&law, term});
  }
}

const AddedTerm& AddedPairForces::refreshed(AddedTerm& term) {
  term.table = tables_.current();
  term.particles = domain_.view();
  return term;
}

void AddedPairForces::add(Span<Word4> sums) {
  for (Pass& pass : passes_) pass.law->add(domain_, refreshed(pass.term), sums);
}

Tally AddedPairForces::measure(Span<Word4> sums) {
  Tally tally;
  for (Pass& pass : passes_) tally += pass.law->measure(domain_, refreshed(pass.term), sums);
  return tally;
}

DISSIPA_KERNELS_END

#pragma once

#include <vector>

#include "dissipa/detail/forces/pair/added_term.hpp"

DISSIPA_KERNELS_BEGIN

/// Evaluates Model::pair_terms, each in a pass of its own.
class AddedPairForces {
 public:
  AddedPairForces(Domain& domain, PairTables& tables);

  /// sums += f dt/2
  void add(Span<Word4> sums);
  /// Likewise. Summed over the ranks, the tally counts each pair twice.
  Tally measure(Span<Word4> sums);

 private:
  struct Pass {
    const AddedPasses* law;
    AddedTerm term;
  };

  const AddedTerm& refreshed(AddedTerm& term);

  Domain& domain_;
  PairTables& tables_;
  std::vector<Pass> passes_;
};

DISSIPA_KERNELS_END

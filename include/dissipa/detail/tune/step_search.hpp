#pragma once

#include <optional>
#include <vector>

#include "dissipa/detail/tune/step_bias.hpp"

// The search for the scheme and time step that meet a tolerance at the least cost.

namespace dissipa {

/// The search ends once nothing can be this many times as fast as its choice.
inline constexpr double kCloseEnough = 1.25;

/// Round time steps, about 10% apart and rising.
class Ladder {
 public:
  Ladder(double shortest, double longest);
  const std::vector<double>& steps() const { return steps_; }
  double nearest(double dt) const;

 private:
  std::vector<double> steps_;
};

/// What to do next.
struct Move {
  std::size_t scheme = 0;
  double dt = 0;
  int runs = 0;  ///< 0 tries the input's own start instead
};

/// Where the runs are made. Costs are in the unit of the budget.
class Laboratory {
 public:
  virtual ~Laboratory() = default;

  /// Adds one run to the trial, or marks it as blown up. False if the budget ended first.
  virtual bool extend(Trial& trial) = 0;
  virtual bool survives_start(const Trial& trial) = 0;
  /// The simulated time of every run.
  virtual double run_time() const = 0;
  /// Of one step of each scheme; NaN before its first run.
  virtual std::vector<double> step_costs() const = 0;
  virtual double remaining() const = 0;
  /// Makes all ranks take the same move, however their libm rounds.
  virtual std::optional<Move> agree(const std::optional<Move>& move) const { return move; }
};

/// Which scheme is ahead at given costs of a step.
struct Standing {
  Standing(const Assessment& assessment, const Ladder& ladder, const std::vector<double>& costs);

  std::optional<std::size_t> leader;  ///< the fastest proven trial
  double speed = 0;                   ///< its simulated time for each unit of cost
  /// For each scheme, the shortest step that would be clearly faster, unless it is ruled out.
  std::vector<std::optional<double>> challenges;

  bool is_decided() const;
};

/// The move that promises the most for its cost, or none if the search is over.
std::optional<Move> choose_move(const Assessment& assessment, const Ladder& ladder,
                                const Laboratory& laboratory);

/// Tries each scheme at its first step, and goes on until it has decided or spent the budget.
void search_steps(Evidence& evidence, const Ladder& ladder, const std::vector<double>& first_steps,
                  Laboratory& laboratory);

}  // namespace dissipa

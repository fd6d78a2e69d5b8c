#pragma once

#include <functional>
#include <vector>

#include "dissipa/detail/core/stopwatch.hpp"
#include "dissipa/detail/text/console.hpp"
#include "dissipa/detail/tune/options.hpp"
#include "dissipa/detail/tune/step_search.hpp"
#include "dissipa/engine/simulation.hpp"
#include "dissipa/model/start.hpp"

namespace dissipa {

/// The time in which a bead crosses a cutoff at thermal speed.
double crossing_time(const Model& model);

/// The observable that stands for a scheme's kinetic temperature.
std::string judged_temperature(const Scheme& scheme);

/// Makes the runs of `tune` with the engine. All begin from one equilibrated state, with fresh
/// noise, and last equally long, so a system that still ages does so alike in all of them.
/// Every call is collective.
class EngineTrials final : public Laboratory {
 public:
  /// Where the trials run.
  struct Job {
    EngineFactory engine;
    Communicator comm;
    Console console;
    Stopwatch age;  ///< of the process
  };

  /// The options and the input must outlive it.
  EngineTrials(Job job, const TuneOptions& options, const Input& input,
               std::vector<Scheme> schemes);

  /// Before any trial. False if the budget is too short for it.
  bool equilibrate();

  bool extend(Trial& trial) override;
  bool survives_start(const Trial& trial) override;
  double run_time() const override { return settling_time_ + measuring_time_; }
  /// In a budget of steps all cost the same, which makes the search reproducible.
  std::vector<double> step_costs() const override;
  double remaining() const override;
  std::optional<Move> agree(const std::optional<Move>& move) const override;

  /// The median for each scheme, without the measurements; NaN before its first run.
  std::vector<double> seconds_per_step() const;
  std::int64_t steps_taken() const { return steps_taken_; }

 private:
  /// The samples of one trial.
  struct Record {
    std::size_t scheme = 0;
    double dt = 0;
    std::array<Series, 5> series;  ///< by Quantity
    RatioOfMeans configurational_temperature;
  };

  Settings settings_for(std::size_t scheme, double dt, const Model& model) const;
  Simulation simulation_of(const Settings& settings, const Start& from) const;
  bool equilibrate_with(const Settings& settings);
  bool sample_run(const Settings& settings, Record& record);
  void advance(Simulation& simulation, std::int64_t steps);
  void show_progress(const Trial& trial);

  Job job_;
  const TuneOptions* options_;
  const Settings* given_;
  std::vector<Scheme> schemes_;
  Start start_;
  Start equilibrium_;
  Model model_;  ///< as it applies to equilibrium_
  double settling_time_;
  double measuring_time_;
  std::vector<Record> records_;
  std::vector<std::vector<double>> timings_;  ///< of a step, for each scheme and run
  std::int64_t steps_taken_ = 0;
  int shown_quarters_ = 0;
};

}  // namespace dissipa

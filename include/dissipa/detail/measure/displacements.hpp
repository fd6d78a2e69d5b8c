#pragma once

#include <optional>
#include <vector>

#include "dissipa/model/configuration.hpp"
#include "dissipa/model/model.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// Estimates diffusion while a run goes on, from the slope of the mean squared displacement
/// between one and two intervals. In a driven fluid only y counts, which is across the flow.
class Displacements {
 public:
  Displacements(const Model& model, const Communicator& comm) : model_(&model), comm_(comm) {}

  /// Collective. From the third state on, returns the estimate from the last three, with the same
  /// bits on any number of ranks.
  std::optional<double> add(const StateView& state, double time);

 private:
  struct Place {
    std::int64_t id = 0;
    std::array<Coordinate, 3> position{};
  };
  /// The mobile particles of this rank's block of ids, in order.
  struct Snapshot {
    double time = 0;
    std::vector<Place> places;
  };

  Snapshot snapshot_of(const StateView& state, double time) const;
  /// For each axis, with the displacement of the whole taken out.
  double mean_square(const Snapshot& from, const Snapshot& to) const;

  const Model* model_;
  Communicator comm_;
  std::vector<Snapshot> snapshots_;
};

}  // namespace dissipa

#pragma once

#include <string>

#include "dissipa/model/start.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// Whether the file is an HDF5 file, by its signature. Not collective.
bool looks_like_checkpoint(const std::string& path);

/// The model stored in a checkpoint, for `system.start`. Collective; throws an InputError.
Model read_checkpoint_model(const std::string& path, const Communicator& comm);

/// Its particles and topology, as the start of a new run. Collective; throws an InputError.
Start read_checkpoint_start(const std::string& path, const Communicator& comm);

struct StoredRun {
  Model model;
  std::vector<ResolvedKey> resolved;  ///< without their origins
};

/// From the newest readable checkpoint of a run's folder, if it has one. Collective.
std::optional<StoredRun> read_stored_run(const std::string& dir, const Communicator& comm);

}  // namespace dissipa

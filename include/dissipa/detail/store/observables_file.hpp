#pragma once

#include <string>
#include <vector>

#include "dissipa/detail/hdf5/growing_file.hpp"
#include "dissipa/model/settings.hpp"

namespace dissipa {

/// The samples of a run, as H5MD observables. It belongs to one rank.
class ObservablesFile {
 public:
  /// Continues from `snapshot`, or creates the file if there is none.
  ObservablesFile(const std::string& path, const Settings& settings, std::vector<std::string> names,
                  const std::optional<Snapshot>& snapshot);

  /// Samples are held back until they fill a chunk.
  void append(std::int64_t step, const std::vector<double>& values);
  Snapshot commit();

 private:
  void write_held();

  std::vector<std::string> names_;
  double dt_;
  std::string input_;
  GrowingFile file_;
  std::vector<std::int64_t> steps_;
  std::vector<std::vector<double>> columns_;
};

}  // namespace dissipa

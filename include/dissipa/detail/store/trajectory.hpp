#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "dissipa/detail/hdf5/growing_file.hpp"
#include "dissipa/model/configuration.hpp"
#include "dissipa/model/settings.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

inline constexpr const char* kParticlesGroup = "/particles/trajectory";

/// Such as /connectivity/bonds, for the kind "bond" and the ending "s".
inline std::string connectivity_path(std::string_view kind, const char* ending) {
  return "/connectivity/" + std::string(kind) + ending;
}

/// How a frame is cut into chunks of consecutive ids. It does not depend on the ranks.
struct FrameChunks {
  explicit FrameChunks(std::int64_t particles);

  std::int64_t count;
  std::int64_t rows;  ///< in each
};

/// Creates an H5MD file with all that does not change, and no frames. Collective.
void create_trajectory(const std::string& path, const Settings& settings, const StateView& state,
                       const Topology& topology, const Communicator& comm);

/// Appends frames. Each rank gathers, compresses and writes its share of a frame's chunks, and the
/// root enters them in the file's index. Everything is collective.
class TrajectoryFile {
 public:
  /// Continues from `snapshot`, or from the file as it is.
  TrajectoryFile(const std::string& path, const Settings& settings,
                 const std::optional<Snapshot>& snapshot, const Communicator& comm);

  void append(const StateView& state);
  /// Shows the new frames to readers. The result is valid on the root.
  Snapshot commit();

 private:
  using Field = std::vector<std::array<std::uint32_t, 3>>;  // floats or integers
  std::vector<Field> gather(const StateView& state) const;
  void write_field(const std::string& name, const Field& field);

  const Settings* settings_;
  Communicator comm_;
  FrameChunks chunks_;
  BlockPartition chunk_owners_;
  std::unique_ptr<GrowingFile> index_;  // on the root
  std::unique_ptr<DiskFile> file_;      // on ranks that own chunks
  bool with_velocities_ = false;
  bool compressed_ = false;
};

}  // namespace dissipa

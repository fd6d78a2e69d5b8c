#pragma once

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/text/ini.hpp"
#include "dissipa/input/input.hpp"
#include "support/catch.hpp"

namespace dissipa::input_test {

using Arguments = std::vector<std::string>;

inline constexpr const char* kForcesAndRun =
    "[pair]\na = 25\ngamma = 4.5\n[run]\ndt = 0.05\ntime = 10\n";

/// A plain fluid: the box is on line 2, and the next free line is 10.
inline std::string fluid() {
  return std::string("[system]\nbox = 5 5 5\nparticles = 500\n") + kForcesAndRun;
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  REQUIRE(text.find(from) != std::string::npos);
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// A temporary folder to read inputs from. Each rank has its own, and the root's is read.
class Folder {
 public:
  Folder() {
    std::string pattern =
        (std::filesystem::temp_directory_path() / "dissipa-input-XXXXXX").string();
    REQUIRE(mkdtemp(pattern.data()) != nullptr);
    path_ = pattern;
  }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  std::string write(const std::string& name, const std::string& text) const {
    std::filesystem::remove(path_ / name);
    std::ofstream(path_ / name, std::ios::binary) << text;
    return (path_ / name).string();
  }
  Input read(const std::string& text, const Arguments& overrides = {},
             const Communicator& comm = Communicator()) const {
    return read_input(write("in.ini", text), overrides, comm);
  }
  /// The message of the InputError, or "accepted".
  std::string refusal(const std::string& text, const Arguments& overrides = {}) const {
    try {
      read(text, overrides);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  }

 private:
  std::filesystem::path path_;
};

inline void check_holds(const std::string& text, const std::string& part) {
  CAPTURE(text, part);
  CHECK(text.find(part) != std::string::npos);
}

inline std::string all_notices(const Input& input) {
  std::string text;
  for (const std::string& notice : input.notices) text += notice + "\n";
  return text;
}

inline std::string resolved_text(const Input& input) {
  return format_resolved(input.settings.resolved);
}

/// Every number of a start, as one list for each kind.
inline std::vector<std::vector<std::int64_t>> numbers_of(const Start& start) {
  std::vector<std::vector<std::int64_t>> lists = {
      {}, {}, {}, start.topology.molecules, start.topology.labels};
  for (const Particle& p : start.configuration.particles) {
    lists[0].insert(lists[0].end(), {p.id, p.species, p.position[0], p.position[1], p.position[2],
                                     p.momentum[0], p.momentum[1], p.momentum[2]});
  }
  for (const Bond& b : start.topology.bonds)
    lists[1].insert(lists[1].end(), {b.beads[0], b.beads[1], b.type});
  for (const Angle& a : start.topology.angles) {
    lists[2].insert(lists[2].end(), {a.beads[0], a.beads[1], a.beads[2], a.type});
  }
  return lists;
}

/// The ranks' shares, in rank order, must be what one rank makes alone.
inline void check_same_as_on_one_rank(const Folder& folder, const std::string& text) {
  const Communicator world;
  const auto shares = numbers_of(folder.read(text).make_start());
  const auto whole = numbers_of(folder.read(text, {}, Communicator(MPI_COMM_SELF)).make_start());
  for (std::size_t kind = 0; kind < whole.size(); ++kind) {
    CAPTURE(kind);
    const auto size = static_cast<std::int64_t>(shares[kind].size());
    const std::int64_t before = world.sum_before(size);
    REQUIRE(world.sum(size) == static_cast<std::int64_t>(whole[kind].size()));
    CHECK(std::equal(shares[kind].begin(), shares[kind].end(), whole[kind].begin() + before));
  }
}

/// Ids unsorted and with gaps, a shifted box, a bead outside it, and every section that is read.
inline constexpr const char* kSmallData = R"(Four beads

4 atoms
2 bonds
1 angles
0 dihedrals
2 atom types
1 bond types
1 angle types

-2 2 xlo xhi
0 4 ylo yhi
1 9 zlo zhi

Masses

1 1.5
2 3

PairIJ Coeffs # dpd

1 1 25 4.5 1
1 2 40 9 1.25
2 2 30 4.5 1

Bond Coeffs # harmonic

1 50 0.5

Angle Coeffs # harmonic

1 10 120

Atoms # full

70 1 2 0.0 -1.75 1 2 1 0 0
5 1 1 0.0 1.75 1 2 0 0 0
900 0 1 0.0 0 4.5 5 0 0 -2
12 1 2 0.0 1.75 1.5 2 0 0 0

Velocities

5 1 0 0
900 0 0 -2
12 0 0.5 0
70 0.25 0 0

Bonds

1 1 5 70
2 1 12 5

Angles

1 1 12 5 70
)";
inline constexpr const char* kFromData = "[system]\nstart = s.data\n[run]\ndt = 0.01\ntime = 0\n";

/// The keys and the numbers of a run that starts from this data file.
inline auto outcome_of(const Folder& folder, const std::string& data) {
  folder.write("s.data", data);
  const Input input = folder.read(kFromData);
  return std::make_pair(resolved_text(input), numbers_of(input.make_start()));
}

}  // namespace dissipa::input_test

#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "dissipa/core/box.hpp"
#include "dissipa/detail/lammps/lines.hpp"

namespace dissipa {

inline constexpr std::int64_t kMaxBondedTypes = 10000;

struct DataOptions {
  std::string path;
  std::set<std::string> ignored;  ///< the words of system.ignore
  bool has_walls = false;

  /// For a part of the file that is not modelled: returns the notice that it is left out if
  /// `word` is among the ignored, and otherwise throws BadText.
  std::string leave_out(const std::string& word, const std::string& what) const;
};

/// What a data file counts, in the order of DataHeader's arrays.
enum DataKind { kAtoms, kBonds, kAngles, kDihedrals, kImpropers };
inline constexpr std::array<const char*, 5> kDataKindNames = {"atom", "bond", "angle", "dihedral",
                                                              "improper"};

struct DataHeader {
  std::array<std::int64_t, 5> counts{};
  std::array<std::int64_t, 5> types{};
  Vector origin{};
  Box box;
};

/// Reads up to the first section's heading, and stops on it. Throws BadText.
DataHeader read_data_header(DataLines& lines, const DataOptions& options,
                            std::vector<std::string>& notices);

struct DataSection {
  enum Content { entries, velocities, masses, coefficients, pair_table, labels };
  std::string name;
  DataKind kind;
  Content content;

  /// How many lines the header promises.
  std::int64_t length(const DataHeader& header) const;
};

/// The section that the line is the heading of, or null.
const DataSection* find_data_section(const DataLines& lines);

}  // namespace dissipa

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "dissipa/detail/lammps/header.hpp"

namespace dissipa {

struct DataSection {
  enum Content {
    entries,
    velocities,
    properties,  ///< more values for each atom, as LAMMPS's fix property/atom writes them
    masses,
    coefficients,
    pair_table,
    cross_terms,  ///< the further coefficients of a style such as class2
    labels,
  };
  std::string name;
  DataKind kind;
  Content content;
  std::vector<std::string> columns{};  ///< of properties, after the id

  bool is_by_type() const { return content >= masses; }
  /// How many lines the header promises.
  std::int64_t length(const DataHeader& header) const;
};

/// The section that the line is the heading of, if it is one.
std::optional<DataSection> find_data_section(const DataLines& lines);

/// Such as "Bonds".
std::string entries_heading(DataKind kind);

}  // namespace dissipa

#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "dissipa/detail/lammps/header.hpp"

namespace dissipa {

// A label is an id of the file. Types count from 0.

struct AtomLine {
  std::int64_t label;
  std::int64_t line;
  std::int64_t molecule;
  std::array<Coordinate, 3> position;
  std::int32_t type;
};

struct VelocityLine {
  std::int64_t label;
  std::int64_t line;
  Vector velocity;
};

/// A bond or an angle.
struct LinkLine {
  std::array<std::int64_t, 3> labels;
  std::int64_t line;
  std::int64_t index;  ///< within its section
  std::int32_t type;
};

struct DataBatch {
  std::vector<AtomLine> atoms;
  std::vector<VelocityLine> velocities;
  std::vector<LinkLine> bonds;
  std::vector<LinkLine> angles;
};

/// A line of Masses or of a Coeffs section, not yet interpreted.
struct CoefficientLine {
  std::string section;
  std::string style;  ///< from the heading's comment; may be empty
  std::string type;   ///< "2" or "1-2"
  std::string values;
  std::string origin;
};

/// Reads a LAMMPS data file from top to bottom, a batch at a time, and checks each line by
/// itself. Not collective. Throws InputError.
class DataParser {
 public:
  explicit DataParser(const DataOptions& options);

  /// Adds up to so many lines to the batch. False once the file is read.
  bool read(DataBatch& batch, std::size_t most);

  const DataHeader& header() const { return header_; }
  const std::vector<CoefficientLine>& coefficients() const { return coefficients_; }
  const std::vector<std::string>& notices() const { return notices_; }

 private:
  bool read_next(DataBatch& batch);
  void begin_section();
  void finish();
  void expect_columns(std::size_t count, const char* layout) const;
  std::int32_t type_in(std::size_t column) const;
  std::int64_t label_in(std::size_t column) const;
  void choose_atom_style();
  AtomLine atom_line();
  LinkLine link_line(std::size_t beads) const;
  void read_type_line();

  DataOptions options_;
  DataLines lines_;
  DataHeader header_;
  std::vector<CoefficientLine> coefficients_;
  std::vector<std::string> notices_;
  std::array<std::map<std::string, std::int32_t, std::less<>>, 5> type_labels_;
  std::set<std::string> sections_seen_;

  const DataSection* section_ = nullptr;
  std::string style_;
  std::int64_t lines_read_ = 0;
  std::set<std::string> types_seen_;

  std::size_t atom_columns_ = 0;
  bool has_molecule_ = false;
  bool has_charge_ = false;
  bool charge_noticed_ = false;
  bool negative_molecule_noticed_ = false;
};

}  // namespace dissipa

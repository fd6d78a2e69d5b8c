#include "dissipa/detail/lammps/header.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dissipa/detail/text/text.hpp"

namespace dissipa {
namespace {

constexpr int kMostTitleLines = 3;

std::int64_t header_count(const DataLines& lines, std::int64_t limit) {
  const double rough = parse_number(lines.words()[0]);
  if (rough < 0 || rough > static_cast<double>(limit)) {
    throw BadText(fmt::format("the header claims {}; there may be from 0 to {}",
                              in_quotes(lines.phrase()), limit));
  }
  return parse_integer(lines.words()[0]);
}

// Returns the keyword of the line, or nothing if it is no header line.
std::string read_count_line(const DataLines& lines, const DataOptions& options, DataHeader& header,
                            std::vector<std::string>& notices) {
  std::string keyword = lines.phrase(1);
  for (int kind = kAtoms; kind <= kImpropers; ++kind) {
    const std::string name = kDataKindNames[kind];
    if (keyword == name + " types") {
      header.types[kind] = header_count(lines, kind == kAtoms ? kMaxSpecies : kMaxBondedTypes);
      return keyword;
    }
    if (keyword == name + "s") {
      header.counts[kind] = header_count(lines, kMaxParticles);
      if (kind >= kDihedrals && header.counts[kind] > 0) {
        notices.push_back(options.leave_out(keyword, lines.phrase()));
      }
      return keyword;
    }
  }
  for (const char* other : {"ellipsoids", "lines", "triangles", "bodies", "crossterms"}) {
    if (keyword != other) continue;
    if (header_count(lines, kMaxParticles) > 0) throw BadText("dissipa does not model " + keyword);
    return keyword;
  }
  // "2 extra bond per atom" only reserves memory in LAMMPS.
  return keyword.rfind("extra ", 0) == 0 && lines.phrase(3) == "per atom" ? keyword : "";
}

std::string read_box_line(const DataLines& lines, const DataOptions& options, DataHeader& header,
                          std::vector<std::string>& notices) {
  const std::vector<std::string_view>& words = lines.words();
  for (int axis = 0; axis < 3; ++axis) {
    if (lines.phrase(2) != fmt::format("{0}lo {0}hi", "xyz"[axis])) continue;
    header.origin[axis] = parse_number(words[0]);
    const double length = parse_number(words[1]) - header.origin[axis];
    if (length < 1e-15 || length > 1e15) {
      throw BadText(fmt::format("the box's length along {} is {}", "xyz"[axis], length));
    }
    header.box.length[axis] = length;
    return lines.phrase(2);
  }
  std::string keyword = lines.phrase(3);
  if (keyword == "avec" || keyword == "bvec" || keyword == "cvec" || keyword == "abc origin") {
    throw BadText("dissipa does not model a general triclinic box; give xlo xhi, ylo yhi, zlo zhi");
  }
  if (keyword != "xy xz yz") return "";
  if (Vector{parse_number(words[0]), parse_number(words[1]), parse_number(words[2])} != Vector{}) {
    notices.push_back(options.leave_out("tilt", "the tilt of a triclinic box"));
  }
  return keyword;
}

void check_header_is_whole(const DataHeader& header) {
  if (header.counts[kAtoms] == 0) {
    throw BadText(
        "the header of this LAMMPS data file counts no atoms (its first line is a title)");
  }
  for (const int kind : {kAtoms, kBonds, kAngles}) {
    if (header.counts[kind] > 0 && header.types[kind] == 0) {
      throw BadText(fmt::format("the header counts {0}s but no {0} types", kDataKindNames[kind]));
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (header.box.length[axis] > 0) continue;
    throw BadText(fmt::format("the header has no line for {0}lo {0}hi", "xyz"[axis]));
  }
}

}  // namespace

std::string DataOptions::leave_out(const std::string& word, const std::string& what) const {
  if (ignored.count(word) == 0) {
    throw BadText(fmt::format("dissipa does not model {}; to run without, add {} to system.ignore",
                              what, word));
  }
  return "left out, as system.ignore asks: " + what;
}

DataHeader read_data_header(DataLines& lines, const DataOptions& options,
                            std::vector<std::string>& notices) {
  DataHeader header;
  std::set<std::string> seen;
  int title_lines = 1;
  while (lines.advance() && find_data_section(lines) == nullptr) {
    std::string keyword = read_count_line(lines, options, header, notices);
    if (keyword.empty()) keyword = read_box_line(lines, options, header, notices);
    if (keyword.empty()) {
      if (seen.empty() && !is_digit(lines.words()[0][0]) && ++title_lines <= kMostTitleLines)
        continue;
      throw BadText(in_quotes(lines.text()) +
                    " is not a header line or section of a LAMMPS data file");
    }
    if (!seen.insert(keyword).second) throw BadText(in_quotes(keyword) + " is given twice");
  }
  check_header_is_whole(header);
  if (header.origin != Vector{}) {
    notices.push_back("the corner of the box is moved from " + triple_text(header.origin) +
                      " to 0 0 0");
  }
  return header;
}

std::int64_t DataSection::length(const DataHeader& header) const {
  if (content == entries || content == velocities) return header.counts[kind];
  const std::int64_t types = header.types[kind];
  return content == pair_table ? types * (types + 1) / 2 : types;
}

const DataSection* find_data_section(const DataLines& lines) {
  static const std::vector<DataSection> sections = [] {
    std::vector<DataSection> all = {{"Velocities", kAtoms, DataSection::velocities},
                                    {"Masses", kAtoms, DataSection::masses},
                                    {"PairIJ Coeffs", kAtoms, DataSection::pair_table}};
    for (const DataKind kind : {kAtoms, kBonds, kAngles, kDihedrals, kImpropers}) {
      std::string name = kDataKindNames[kind];
      name[0] = static_cast<char>(name[0] - 'a' + 'A');
      all.push_back({name + "s", kind, DataSection::entries});
      all.push_back({name + " Type Labels", kind, DataSection::labels});
      all.push_back(
          {(kind == kAtoms ? "Pair" : name) + " Coeffs", kind, DataSection::coefficients});
    }
    return all;
  }();
  if (lines.at_end() || !is_letter(lines.words()[0][0])) return nullptr;
  const std::string heading = lines.phrase();
  const auto found =
      std::find_if(sections.begin(), sections.end(),
                   [&heading](const DataSection& s) { return lower_case(s.name) == heading; });
  return found == sections.end() ? nullptr : &*found;
}

}  // namespace dissipa

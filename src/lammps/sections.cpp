#include "dissipa/detail/lammps/sections.hpp"

#include <algorithm>
#include <map>
#include <sstream>

#include "dissipa/detail/text/text.hpp"

namespace dissipa {
namespace {

std::string capitalised(DataKind kind) {
  std::string name = kDataKindNames[kind];
  name[0] = static_cast<char>(name[0] - 'a' + 'A');
  return name;
}

// By their headings in lower case.
std::map<std::string, DataSection> named_sections() {
  std::vector<DataSection> all = {{"Velocities", kAtoms, DataSection::velocities},
                                  {"Molecules", kAtoms, DataSection::properties, {"mol"}},
                                  {"Charges", kAtoms, DataSection::properties, {"q"}},
                                  {"Masses", kAtoms, DataSection::masses},
                                  {"PairIJ Coeffs", kAtoms, DataSection::pair_table},
                                  {"AngleAngle Coeffs", kImpropers, DataSection::cross_terms}};
  for (const std::string name : {"BondBond", "BondAngle", "UreyBradley"}) {
    all.push_back({name + " Coeffs", kAngles, DataSection::cross_terms});
  }
  for (const std::string name :
       {"MiddleBondTorsion", "EndBondTorsion", "AngleTorsion", "AngleAngleTorsion", "BondBond13"}) {
    all.push_back({name + " Coeffs", kDihedrals, DataSection::cross_terms});
  }
  for (const DataKind kind : {kAtoms, kBonds, kAngles, kDihedrals, kImpropers}) {
    const std::string name = capitalised(kind);
    all.push_back({entries_heading(kind), kind, DataSection::entries});
    all.push_back({name + " Type Labels", kind, DataSection::labels});
    all.push_back({(kind == kAtoms ? "Pair" : name) + " Coeffs", kind, DataSection::coefficients});
  }
  std::map<std::string, DataSection> sections;
  for (const DataSection& section : all) sections.emplace(lower_case(section.name), section);
  return sections;
}

bool is_atom_property(const std::string& word) {
  for (const char* prefix : {"i_", "d_", "i2_", "d2_"}) {
    if (word.rfind(prefix, 0) == 0) return true;
  }
  return word == "mol" || word == "q" || word == "rmass" || word == "temperature" ||
         word == "heatflow";
}

// Its heading is a name of the user's, and its comment lists the properties.
std::optional<DataSection> property_section(const DataLines& lines) {
  if (lines.words().size() != 1 || lines.comment().empty()) return std::nullopt;
  DataSection section{std::string(lines.text().substr(0, 80)), kAtoms, DataSection::properties};
  std::istringstream comment{std::string(lines.comment())};
  for (std::string word; comment >> word;) section.columns.push_back(word);
  if (!std::all_of(section.columns.begin(), section.columns.end(), is_atom_property)) {
    return std::nullopt;
  }
  return section;
}

}  // namespace

std::string entries_heading(DataKind kind) { return capitalised(kind) + "s"; }

std::int64_t DataSection::length(const DataHeader& header) const {
  if (!is_by_type()) return header.counts[kind];
  const std::int64_t types = header.types[kind];
  return content == pair_table ? types * (types + 1) / 2 : types;
}

std::optional<DataSection> find_data_section(const DataLines& lines) {
  static const std::map<std::string, DataSection> sections = named_sections();
  if (lines.at_end()) return std::nullopt;
  if (is_letter(lines.words()[0][0])) {
    const auto found = sections.find(lines.phrase());
    if (found != sections.end()) return found->second;
  }
  return property_section(lines);
}

}  // namespace dissipa

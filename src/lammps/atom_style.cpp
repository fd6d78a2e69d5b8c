#include "dissipa/detail/lammps/atom_style.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <vector>

#include "dissipa/detail/text/text.hpp"

namespace dissipa {
namespace {

// The columns after the id, a letter each: molecule, type, charge (q), diameter, density (r), the
// position, and in capitals what only other physics reads. An empty layout cannot be read.
const std::map<std::string, std::string>& atom_layouts() {
  static const std::map<std::string, std::string> layouts = {
      {"atomic", "txyz"},  {"bond", "mtxyz"},  {"angle", "mtxyz"},   {"molecular", "mtxyz"},
      {"charge", "tqxyz"}, {"full", "mtqxyz"}, {"sphere", "tdrxyz"}, {"dpd", "tTxyz"},
      {"mdpd", "tRxyz"},   {"edpd", "tECxyz"}, {"tdpd", "txyz"},     {"hybrid", "txyz"},
      {"ellipsoid", ""},   {"dipole", ""},     {"template", ""},     {"body", ""},
      {"line", ""},        {"tri", ""},        {"sph", ""},          {"spin", ""},
      {"peri", ""},        {"electron", ""},   {"dielectric", ""},   {"smd", ""},
      {"rheo", ""},        {"bpm", ""}};
  return layouts;
}

// Null if the word is no atom style.
const std::string* layout_of(const std::string& word) {
  const auto found = atom_layouts().find(word.substr(0, word.find_first_of("/#;,")));
  if (found == atom_layouts().end()) return nullptr;
  if (found->second.empty()) {
    throw BadText("dissipa does not read atom style " + found->first + ": its beads are points");
  }
  return &found->second;
}

bool is_whole(std::string_view word) {
  return word.find_first_not_of("+-0123456789") == std::string_view::npos;
}

std::string guess_style(const std::vector<std::string_view>& words, const DataHeader& header) {
  const std::size_t without_images = words.size() > 7 ? words.size() - 3 : words.size();
  if (without_images < 5 || without_images > 7) {
    throw BadText(fmt::format(
        "Atoms names no style, and none of the usual ones has {} columns; write Atoms # STYLE",
        words.size()));
  }
  if (without_images != 6) return without_images == 5 ? "atomic" : "full";
  // Style charge has six columns too, but a charge is written unlike a type.
  const auto has_point = [](std::string_view word) { return word.find('.') != std::string::npos; };
  const bool charged = header.counts[kBonds] == 0 && has_point(words[2]) && !has_point(words[1]);
  return charged ? "charge" : "molecular";
}

// A hybrid style adds the new columns of each of its parts in turn. False if it names none.
bool add_parts(std::istream& comment, std::string& layout) {
  bool named = false;
  for (std::string word; comment >> word; named = true) {
    const std::string* part = layout_of(word);
    if (part == nullptr) break;
    for (const char letter : *part) {
      if (layout.find(letter) == std::string::npos) layout += letter;
    }
  }
  return named;
}

}  // namespace

AtomColumns choose_atom_columns(const std::string& comment, const DataLines& first_line,
                                const DataHeader& header, DataFindings& findings) {
  const std::vector<std::string_view>& words = first_line.words();
  std::istringstream names(lower_case(comment));
  std::string style;
  names >> style;
  if (layout_of(style) == nullptr) {
    style = guess_style(words, header);
    findings.notice(fmt::format("Atoms names no style, and its {} columns are read as {}",
                                words.size(), style));
  }
  std::string layout = *layout_of(style);
  const bool unnamed = style.rfind("hybrid", 0) == 0 && !add_parts(names, layout);
  const bool open_ended = unnamed || lower_case(comment).find("tdpd") != std::string::npos;

  const auto column_of = [&layout](char letter) { return layout.find(letter) + 1; };
  AtomColumns columns{words.size(),   column_of('m'), column_of('t'),
                      column_of('q'), column_of('d'), column_of('x')};
  const std::size_t needed = layout.size() + 1;
  if (open_ended ? words.size() < needed : words.size() != needed && words.size() != needed + 3) {
    throw BadText(
        fmt::format("atom style {} has {} columns, or {} with image flags, and this line has {}",
                    in_quotes(style).substr(1, std::min<std::size_t>(style.size(), 80)), needed,
                    needed + 3, words.size()));
  }
  if (words.size() >= needed + 3 &&
      (!open_ended || std::all_of(words.end() - 3, words.end(), is_whole))) {
    columns.images = words.size() - 3;
  }
  if (unnamed) {
    columns.unnamed = needed;
    columns.unnamed_end = columns.images > 0 ? columns.images : words.size();
    if (header.types[kBonds] > 0 && needed < columns.unnamed_end) columns.molecule = needed;
    findings.notice(fmt::format(
        "Atoms does not name the parts of its hybrid style, so {} after the position is read; to "
        "say more, write them as in Atoms # hybrid bond charge",
        columns.molecule > 0 ? "only the first column, as the molecule," : "no column"));
  }
  return columns;
}

}  // namespace dissipa

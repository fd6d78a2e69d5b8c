#include "dissipa/detail/lammps/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "dissipa/detail/text/text.hpp"

namespace dissipa {
namespace {

constexpr std::int64_t kLargestLabel = std::int64_t{1} << 62;
constexpr std::int64_t kFarthestImage = 10000000;

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

}  // namespace

DataParser::DataParser(const DataOptions& options) : options_(options), lines_(options.path) {
  try {
    header_ = read_data_header(lines_, options_, notices_);
  } catch (const BadText& error) {
    lines_.file().fail(error.what());
  }
}

bool DataParser::read(DataBatch& batch, std::size_t most) {
  try {
    for (std::size_t i = 0; i < most; ++i) {
      if (!read_next(batch)) return false;
    }
    return true;
  } catch (const BadText& error) {
    lines_.file().fail(error.what() + std::string(lines_.file().line_was_ended()
                                                      ? ""
                                                      : " (is the file truncated?)"));
  }
}

bool DataParser::read_next(DataBatch& batch) {
  const bool section_is_done = section_ == nullptr || lines_read_ == section_->length(header_);
  if (!section_is_done && (lines_.at_end() || find_data_section(lines_) != nullptr)) {
    lines_.file().fail(
        fmt::format("{} after {} of the {} lines of {} that the header promises",
                    lines_.at_end() ? "the file is truncated: it ends" : "a new section begins",
                    lines_read_, section_->length(header_), section_->name));
  }
  if (lines_.at_end()) {
    finish();
    return false;
  }
  if (section_is_done) {
    begin_section();
  } else {
    if (section_->content == DataSection::velocities) {
      expect_columns(4, "id vx vy vz");
      const std::vector<std::string_view>& words = lines_.words();
      batch.velocities.push_back(
          {label_in(0),
           lines_.file().line_number(),
           {parse_number(words[1]), parse_number(words[2]), parse_number(words[3])}});
    } else if (section_->content != DataSection::entries) {
      read_type_line();
    } else if (section_->kind == kAtoms) {
      batch.atoms.push_back(atom_line());
    } else if (section_->kind == kBonds) {
      batch.bonds.push_back(link_line(2));
    } else if (section_->kind == kAngles) {
      batch.angles.push_back(link_line(3));
    }
    ++lines_read_;
    if (!lines_.file().line_was_ended()) {
      notices_.emplace_back("the last line has no line end; check that its last number is whole");
    }
  }
  lines_.advance();
  return true;
}

void DataParser::begin_section() {
  const DataSection* next = find_data_section(lines_);
  if (next == nullptr) {
    if (section_ != nullptr && !is_letter(lines_.words()[0][0])) {
      throw BadText(fmt::format("{} has more than the {} lines that the header promises",
                                section_->name, lines_read_));
    }
    throw BadText(in_quotes(lines_.text()) + " is not a section that dissipa reads");
  }
  if (!sections_seen_.insert(next->name).second) throw BadText(next->name + " is given twice");
  if (next->content == DataSection::labels) {
    notices_.push_back(next->name + " are read, but the input addresses types by their numbers");
  }
  section_ = next;
  style_ = lines_.style();
  lines_read_ = 0;
  types_seen_.clear();
}

void DataParser::finish() {
  const std::array<const char*, 5> headings = {"Atoms", "Bonds", "Angles", "Dihedrals",
                                               "Impropers"};
  for (int kind = kAtoms; kind <= kImpropers; ++kind) {
    if (header_.counts[kind] == 0 || sections_seen_.count(headings[kind]) > 0) continue;
    lines_.file().fail(fmt::format(
        "the header counts {} {}s, but the file ends with no {} section: is it truncated?",
        header_.counts[kind], kDataKindNames[kind], headings[kind]));
  }
}

void DataParser::expect_columns(std::size_t count, const char* layout) const {
  if (lines_.words().size() == count) return;
  throw BadText(fmt::format("a line of {} needs {} columns ({}), and {} has {}", section_->name,
                            count, layout, in_quotes(lines_.text()), lines_.words().size()));
}

std::int32_t DataParser::type_in(std::size_t column) const {
  const std::string_view word = lines_.words()[column];
  const auto& labels = type_labels_[section_->kind];
  if (const auto found = labels.find(word); found != labels.end()) return found->second;
  const std::int64_t type = parse_integer(word);
  if (type < 1 || type > header_.types[section_->kind]) {
    throw BadText(fmt::format("{} type {} is not among the {} of the header",
                              kDataKindNames[section_->kind], type, header_.types[section_->kind]));
  }
  return static_cast<std::int32_t>(type - 1);
}

std::int64_t DataParser::label_in(std::size_t column) const {
  const std::int64_t label = parse_integer(lines_.words()[column]);
  if (label < 1 || label > kLargestLabel) {
    throw BadText(fmt::format("an atom id runs from 1 to 2^62, and cannot be {}", label));
  }
  return label;
}

void DataParser::choose_atom_style() {
  const std::vector<std::string_view>& words = lines_.words();
  atom_columns_ = words.size();
  const std::size_t without_images = atom_columns_ > 7 ? atom_columns_ - 3 : atom_columns_;
  std::string style = style_.substr(0, style_.find('/'));
  if (is_among(style, {"dpd", "edpd", "mdpd", "tdpd", "sphere", "ellipsoid", "dipole", "hybrid",
                       "template", "body", "line", "tri", "sph", "spin", "peri", "electron"})) {
    throw BadText("dissipa does not read atom style " + style +
                  ", only atomic, bond, angle, molecular, charge and full");
  }
  if (!is_among(style, {"atomic", "bond", "angle", "molecular", "charge", "full"})) {
    if (without_images < 5 || without_images > 7) {
      throw BadText(fmt::format("no atom style that dissipa reads has {} columns", atom_columns_));
    }
    style = without_images == 5 ? "atomic" : (without_images == 6 ? "molecular" : "full");
    // Style charge has six columns too, but a charge is written unlike a type.
    const auto has_point = [](std::string_view word) {
      return word.find('.') != std::string::npos;
    };
    if (without_images == 6 && header_.counts[kBonds] == 0 && has_point(words[2]) &&
        !has_point(words[1])) {
      style = "charge";
    }
    notices_.push_back(fmt::format("Atoms names no style, and its {} columns are read as {}",
                                   atom_columns_, style));
  }
  has_molecule_ = style != "atomic" && style != "charge";
  has_charge_ = style == "full" || style == "charge";
  const std::size_t needed = 5 + (has_molecule_ ? 1 : 0) + (has_charge_ ? 1 : 0);
  if (without_images != needed) {
    throw BadText(
        fmt::format("atom style {} has {} columns, or {} with image flags, and this line has {}",
                    style, needed, needed + 3, atom_columns_));
  }
}

AtomLine DataParser::atom_line() {
  if (lines_read_ == 0) choose_atom_style();
  expect_columns(atom_columns_, "as the first one has");
  const std::vector<std::string_view>& words = lines_.words();
  AtomLine atom{label_in(0), lines_.file().line_number(), 0, {}, 0};
  std::size_t column = 1;
  if (has_molecule_) atom.molecule = parse_integer(words[column++]);
  if (atom.molecule < 0) {
    if (!std::exchange(negative_molecule_noticed_, true)) {
      notices_.emplace_back("atoms with a negative molecule id are taken to be in no molecule");
    }
    atom.molecule = 0;
  }
  atom.type = type_in(column++);
  if (has_charge_ && parse_number(words[column++]) != 0 && !charge_noticed_) {
    notices_.push_back(options_.leave_out("charges", "charges"));
    charge_noticed_ = true;
  }

  const Box& box = header_.box;
  for (int axis = 0; axis < 3; ++axis, ++column) {
    const double x = parse_number(words[column]) - header_.origin[axis];
    const std::int64_t image = atom_columns_ > 7 ? parse_integer(words[column + 3]) : 0;
    if (std::abs(x) > kFarthestImage * box.length[axis] || image < -kFarthestImage ||
        image > kFarthestImage) {
      throw BadText(fmt::format("atom {} is more than 1e7 boxes away", atom.label));
    }
    atom.position[axis] = box.to_fixed(axis, x) + image * kBoxPeriod;
    if (axis == 2 && options_.has_walls) {
      if (x < 0 || x > box.length[2]) {
        throw BadText(
            fmt::format("atom {} lies beyond zlo or zhi, where walls.axis puts walls", atom.label));
      }
      atom.position[2] = std::min(box.to_fixed(2, x), kBoxPeriod - 1);
    }
  }
  return atom;
}

LinkLine DataParser::link_line(std::size_t beads) const {
  expect_columns(2 + beads, beads == 2 ? "id type atom atom" : "id type atom atom atom");
  parse_integer(lines_.words()[0]);
  LinkLine link{{}, lines_.file().line_number(), lines_read_, type_in(1)};
  for (std::size_t i = 0; i < beads; ++i) {
    link.labels[i] = label_in(2 + i);
    if (std::count(link.labels.begin(), link.labels.end(), link.labels[i]) > 1) {
      throw BadText(fmt::format("the {} names atom {} twice", kDataKindNames[section_->kind],
                                link.labels[i]));
    }
  }
  return link;
}

void DataParser::read_type_line() {
  const std::size_t types = section_->content == DataSection::pair_table ? 2 : 1;
  if (section_->content == DataSection::masses) expect_columns(2, "type mass");
  if (section_->content == DataSection::labels) expect_columns(2, "type label");
  if (lines_.words().size() < types) expect_columns(5, "type type a gamma cutoff");
  const std::int32_t first = type_in(0);
  const std::int32_t second = type_in(types - 1);
  std::string type = std::to_string(std::min(first, second) + 1);
  if (section_->kind == kAtoms && section_->content != DataSection::masses) {
    type += "-" + std::to_string(std::max(first, second) + 1);
  }
  if (!types_seen_.insert(type).second)
    throw BadText(section_->name + " gives type " + type + " twice");

  if (section_->content == DataSection::labels) {
    if (is_digit(lines_.words()[1][0])) throw BadText("a type label cannot start with a digit");
    type_labels_[section_->kind].emplace(lines_.words()[1], first);
  } else if (section_->kind < kDihedrals && header_.counts[section_->kind] > 0) {
    const std::string values = lines_.phrase(types);
    if (values.size() > 1000) throw BadText("the line has too many coefficients");
    coefficients_.push_back({section_->name, style_.substr(0, 100), type, values,
                             options_.path + ":" + std::to_string(lines_.file().line_number())});
  }
}

}  // namespace dissipa

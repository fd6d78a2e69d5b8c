#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "dissipa/detail/builder/build.hpp"
#include "dissipa/detail/builder/chain.hpp"
#include "dissipa/detail/input/names.hpp"
#include "dissipa/detail/input/sections.hpp"

namespace dissipa {
namespace {

Region read_region(Keys& keys, const std::string& section, const Box& box) {
  const Value value = keys.get(section + ".region", "all");
  Region region =
      value.parsed([&](std::string_view text) { return Region(text, box, has_walls(keys)); });
  if (region.text() != "all") keys.record(value, region.text());
  return region;
}

std::int64_t count_at_density(Keys& keys, const Value& density, double volume) {
  const double exact = density.number(Sign::positive) * volume;
  if (exact < 0.5 || exact > static_cast<double>(kMaxParticles)) {
    density.fail(
        fmt::format("gives {:.3g} particles; there may be from 1 to {}", exact, kMaxParticles));
  }
  const std::int64_t count = std::llround(exact);
  if (std::abs(exact - static_cast<double>(count)) > 1e-6) {
    keys.notice(fmt::format("{} is rounded to {} particles", density.name, count));
  }
  return count;
}

// The declared species and those that only a chain names, in the order of their names.
void name_species(const Keys& keys, Model& model) {
  std::vector<std::string> names;
  for (const Value& section : keys.sections("species")) {
    if (!is_letter(section.value[0]) || section.value.find('-') != std::string::npos) {
      section.fail("a name starts with a letter and has no -; numbers are for system.start");
    }
    names.push_back(section.value);
    if (names.size() > kMaxSpecies) section.fail("there may be 256 species at most");
  }
  for (const Value& section : keys.sections("molecule")) {
    keys.require(section.name + ".chain", "write it as A5 B5")
        .parsed([&names](std::string_view text) { return parse_chain(text, names); });
  }
  if (names.empty()) names.emplace_back("A");
  std::sort(names.begin(), names.end(), name_before);
  for (const std::string& name : names) model.species.push_back({name});
}

// Gives each bond or angle of a molecule its type: the molecule's own choice, else the section
// named after its species, else the default.
template <class Type>
class TypeChooser {
 public:
  TypeChooser(Keys& keys, const std::string& molecule, const std::string& group, const Model& model,
              std::vector<Type>& types)
      : keys_(keys), group_(group), model_(model), types_(types) {
    for (const Value& section : keys.sections(group))
      names_[name_identity(section.name)] = section.value;
    const Value own = keys.get(molecule + "." + group, "auto");
    if (own.is("auto")) return;
    const auto named = names_.find(name_identity(group + "." + own.value));
    if (named == names_.end() && !(group == "angle" && own.is("none"))) {
      own.fail("there is no section " + in_quotes("[" + group + "." + own.value + "]"));
    }
    own_ = named == names_.end() ? "" : named->second;
    keys.record(own, named == names_.end() ? "none" : named->second);
  }

  /// -1 where there is to be no angle.
  int type_between(const std::vector<int>& species) {
    const auto [entry, is_new] = chosen_.emplace(species, -1);
    if (is_new) entry->second = index_of(own_ ? *own_ : name_for(species));
    return entry->second;
  }

 private:
  std::string name_for(const std::vector<int>& species) const {
    std::string joined;
    for (const int s : species) joined += (joined.empty() ? "" : "-") + model_.species[s].name;
    const auto named = names_.find(name_identity(group_ + "." + joined));
    if (named != names_.end()) return named->second;
    // An [angle] with no k only holds defaults for the named types, if there are any.
    const bool wanted = group_ == "bond" || keys_.find("angle.k") != nullptr ||
                        keys_.has_section("angle.default") ||
                        (keys_.has_section("angle") && names_.empty());
    return wanted ? "default" : "";
  }

  int index_of(const std::string& name) {
    if (name.empty()) return -1;
    const auto found = std::find_if(types_.begin(), types_.end(),
                                    [&name](const Type& type) { return type.name == name; });
    if (found != types_.end()) return static_cast<int>(found - types_.begin());
    types_.emplace_back().name = name;
    return static_cast<int>(types_.size()) - 1;
  }

  Keys& keys_;
  std::string group_;
  const Model& model_;
  std::vector<Type>& types_;
  std::map<std::string, std::string> names_;
  std::optional<std::string> own_;
  std::map<std::vector<int>, int> chosen_;
};

// Every two bonds that share a bead make an angle.
void connect_beads(Keys& keys, const std::string& section, const Chain& chain, Model& model,
                   Component& molecule) {
  TypeChooser<BondType> bonds(keys, section, "bond", model, model.bond_types);
  TypeChooser<AngleType> angles(keys, section, "angle", model, model.angle_types);
  std::vector<std::vector<int>> neighbours(chain.beads.size());
  for (int i = 0; i < static_cast<int>(chain.beads.size()); ++i) {
    const auto [species, parent] = chain.beads[i];
    Component::Bead& bead = molecule.beads.emplace_back(Component::Bead{species, parent});
    if (parent < 0) continue;
    const int vertex = chain.beads[parent].name;
    bead.bond_type = bonds.type_between({vertex, species});
    for (const int other : neighbours[parent]) {
      const int type = angles.type_between({chain.beads[other].name, vertex, species});
      if (type >= 0) molecule.angles.push_back({{other, parent, i}, type});
      if (other == chain.beads[parent].parent) bead.angle_type = type;
    }
    neighbours[parent].push_back(i);
    neighbours[i].push_back(parent);
  }
}

void add_to_counts(const Value& count, const Component& component, Model& model) {
  const auto size = static_cast<std::int64_t>(component.beads.size());
  if (component.count > (kMaxParticles - model.particle_count()) / size) {
    count.fail(fmt::format("makes more than the limit of {} particles", kMaxParticles));
  }
  for (const Component::Bead& bead : component.beads)
    model.species[bead.species].count += component.count;
  model.bond_count += component.count * (size - 1);
  model.angle_count += component.count * static_cast<std::int64_t>(component.angles.size());
}

Component read_molecule(Keys& keys, const std::string& section, Model& model) {
  const Value count = keys.require(section + ".count", "it is the number of molecules");
  const std::int64_t copies = keys.integer(count, 0, kMaxParticles);
  std::vector<std::string> names;
  names.reserve(model.species.size());
  for (const Species& species : model.species) names.push_back(species.name);
  const Value text = keys.require(section + ".chain");
  const Chain chain = text.parsed([&names](std::string_view t) { return parse_chain(t, names); });
  keys.record(text, chain.text);

  Component molecule(copies, read_region(keys, section, model.box));
  molecule.is_molecule = true;
  const Value layout = keys.get(section + ".layout", "random");
  molecule.is_bilayer = keys.choice(layout, {"random", "bilayer"}) == 1;
  if (molecule.is_bilayer && (!molecule.region.is_block() || molecule.region.text() == "all")) {
    layout.fail("a bilayer fills a slab: give " + section + ".region, such as z 4 8");
  }
  connect_beads(keys, section, chain, model, molecule);
  add_to_counts(count, molecule, model);
  return molecule;
}

// The species that makes up the total: the one with `count = rest`, or else the only one that
// has no count and is in no molecule. -1 if there is none.
int find_filler(const Keys& keys, const Model& model, const std::vector<Component>& molecules,
                bool has_total) {
  std::vector<bool> in_molecule(model.species.size());
  for (const Component& molecule : molecules) {
    for (const Component::Bead& bead : molecule.beads) in_molecule[bead.species] = true;
  }
  int filler = -1;
  for (int i = 0; i < static_cast<int>(model.species.size()); ++i) {
    const std::string section = "species." + model.species[i].name;
    const Value* amount = keys.either(section + ".count", section + ".density");
    if (amount == nullptr ? in_molecule[i]
                          : amount->name == section + ".density" || !amount->is("rest")) {
      continue;
    }
    if (has_total && filler < 0) {
      filler = i;
      continue;
    }
    if (model.species.size() == 1 && amount == nullptr) {
      keys.require("system.particles", "give it, or system.density, or system.start");
    }
    keys.require(section + ".count", "give it, or " + section + ".density")
        .fail(has_total ? "only one species can be the rest"
                        : "'rest' needs a total: system.particles or system.density");
  }
  return filler;
}

void add_free_beads(Keys& keys, Model& model, std::vector<Component>& components) {
  const Value* total = keys.either("system.particles", "system.density");
  const int filler = find_filler(keys, model, components, total != nullptr);
  const bool is_plain_fluid = model.species.size() == 1 && components.empty();
  const std::size_t first = components.size();
  for (int i = 0; i < static_cast<int>(model.species.size()); ++i) {
    const std::string section = "species." + model.species[i].name;
    Component& beads = components.emplace_back(0, read_region(keys, section, model.box));
    beads.beads.push_back({i});
    const Value* amount = keys.either(section + ".count", section + ".density");
    if (amount == nullptr || i == filler) continue;
    beads.count = amount == keys.find(section + ".density")
                      ? count_at_density(keys, *amount, beads.region.volume())
                      : amount->integer(0, kMaxParticles);
    add_to_counts(*amount, beads, model);
  }

  if (total != nullptr) {
    const std::int64_t wanted = total->name == "system.density"
                                    ? count_at_density(keys, *total, model.box.volume())
                                    : total->integer(1, kMaxParticles);
    const std::int64_t rest = wanted - model.particle_count();
    if (rest < 0 || (rest > 0 && filler < 0)) {
      total->fail(fmt::format("asks for {} particles, but the species and molecules hold {}{}",
                              wanted, model.particle_count(),
                              rest > 0 ? "; count = rest fills the box up" : ""));
    }
    if (filler >= 0) {
      components[first + filler].count = rest;
      add_to_counts(*total, components[first + filler], model);
    }
  }
  if (model.particle_count() == 0) {
    keys.sections(first > 0 ? "molecule" : "species").front().fail("every count is 0");
  }

  for (std::size_t i = 0; i < model.species.size(); ++i) {
    const std::string section = "species." + model.species[i].name;
    const Component& beads = components[first + i];
    const Value* amount = keys.either(section + ".count", section + ".density");
    if (amount == nullptr && static_cast<int>(i) == filler) amount = total;
    keys.record(is_plain_fluid ? "system.particles" : section + ".count",
                std::to_string(beads.count), amount != nullptr ? amount->origin : "default");
    if (beads.count == 0 && beads.region.text() != "all") {
      keys.notice(section + ".region places no bead: molecules have a region of their own");
    }
  }
}

}  // namespace

StartMaker read_components(Keys& keys, Model& model, const Communicator& comm) {
  const Value box = keys.require("system.box", "give it, or system.start");
  model.box.length = keys.triple(box, Sign::positive);
  if (keys.find("system.ignore") != nullptr)
    keys.notice("system.ignore is not used without system.start");
  name_species(keys, model);
  std::vector<Component> components;
  for (const Value& section : keys.sections("molecule")) {
    components.push_back(read_molecule(keys, section.name, model));
  }
  add_free_beads(keys, model, components);
  return [components = std::move(components), comm](const Settings& settings) {
    return build_start(components, settings, comm);
  };
}

}  // namespace dissipa

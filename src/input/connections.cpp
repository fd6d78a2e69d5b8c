#include "dissipa/detail/input/connections.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include "dissipa/detail/input/names.hpp"
#include "dissipa/forces/styles.hpp"
#include "dissipa/model/term_kinds.hpp"

namespace dissipa {
namespace {

// Gives each term of a molecule its type: the molecule's own choice, else the section
// named after its species, else the default.
template <class Type>
class TypeChooser {
 public:
  TypeChooser(Keys& keys, const std::string& molecule, const std::string& group, const Model& model,
              std::vector<Type>& types)
      : keys_(keys), group_(group), model_(model), types_(types) {
    for (const Value& section : keys.sections(group))
      names_[name_identity(section.name)] = section.value;
    const Value own = keys.get(molecule + "." + group);
    if (own.is("auto")) return;
    const auto named = names_.find(name_identity(group + "." + own.value));
    if (named == names_.end() && !(group != BondKind::name && own.is("none"))) {
      own.fail("there is no section " + in_quotes("[" + group + "." + own.value + "]"));
    }
    own_ = named == names_.end() ? "" : named->second;
    keys.record(own, named == names_.end() ? "none" : named->second);
  }

  /// -1 where there is to be no term.
  int type_between(const std::vector<int>& species) {
    const auto [entry, is_new] = chosen_.try_emplace(species, -1);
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
    const auto has_strength = [this](const Style& style) {
      return keys_.find(group_ + "." + style.parameters.front().key) != nullptr;
    };
    const auto& styles = styles_of(group_);
    const bool wanted =
        group_ == BondKind::name || std::any_of(styles.begin(), styles.end(), has_strength) ||
        keys_.has_section(group_ + ".default") || (keys_.has_section(group_) && names_.empty());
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

// Visits each path of so many beads that ends with `path`, which is written backwards.
template <class Visit>
void extend_path(const std::vector<std::vector<int>>& neighbours, std::vector<int>& path,
                 std::size_t beads, const Visit& visit) {
  if (path.size() == beads) {
    visit();
    return;
  }
  for (const int next : neighbours[path.back()]) {
    if (path.size() > 1 && next == path[path.size() - 2]) continue;
    path.push_back(next);
    extend_path(neighbours, path, beads, visit);
    path.pop_back();
  }
}

// Each bead joins the tree as a leaf, so the paths that it adds all end in it.
template <class Kind>
void add_terms(TypeChooser<typename Kind::Type> types, const Chain& chain, Component& molecule) {
  std::vector<std::vector<int>> neighbours(chain.beads.size());
  std::vector<int> path;
  std::vector<int> species(Kind::arity);
  for (int last = 1; last < static_cast<int>(chain.beads.size()); ++last) {
    neighbours[last].push_back(chain.beads[last].parent);
    path.assign(1, last);
    extend_path(neighbours, path, Kind::arity, [&] {
      typename Kind::Term term;
      std::copy(path.rbegin(), path.rend(), term.beads.begin());
      for (std::size_t k = 0; k < Kind::arity; ++k) species[k] = chain.beads[term.beads[k]].name;
      term.type = types.type_between(species);
      if (term.type >= 0) (molecule.terms.*Kind::terms).push_back(term);
    });
    neighbours[chain.beads[last].parent].push_back(last);
  }
}

}  // namespace

void connect_beads(Keys& keys, const std::string& section, const Chain& chain, Model& model,
                   Component& molecule) {
  for (const auto& [species, parent] : chain.beads) molecule.beads.push_back({species, parent});
  for_each_term_kind([&](auto kind) {
    add_terms<decltype(kind)>({keys, section, std::string(kind.name), model, model.*kind.types},
                              chain, molecule);
  });
  // The builder's walk follows the bond and the angle that lead up to each bead.
  for (const auto& [beads, type] : molecule.terms.bonds) {
    molecule.beads[beads[1]].bond_type = static_cast<int>(type);
  }
  for (const auto& [beads, type] : molecule.terms.angles) {
    if (chain.beads[beads[1]].parent != beads[0]) continue;
    molecule.beads[beads[2]].angle_type = static_cast<int>(type);
  }
}

}  // namespace dissipa

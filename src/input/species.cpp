#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "dissipa/detail/input/sections.hpp"
#include "dissipa/model/term_kinds.hpp"

namespace dissipa {
namespace {

// The species, in lower case, that the name of a section such as [pair.A-B] holds.
std::set<std::string> species_in_sections(const Keys& keys, const std::string& group) {
  std::set<std::string> names;
  for (const Value& section : keys.sections(group)) {
    for (const std::string& name : split_at(section.value, '-')) names.insert(lower_case(name));
  }
  return names;
}

// Any two letters are one change apart, so short names must have more in common: B and BB.
bool looks_like(const std::string& typed, const std::string& known) {
  const std::size_t longer = std::max(typed.size(), known.size());
  const std::size_t allowed = longer >= 6 ? 2 : 1;
  if (longer < 2 || longer - std::min(typed.size(), known.size()) > allowed) return false;
  return edit_distance(typed, known) <= allowed;
}

// Why a species that only a chain names may be a slip. Empty if nothing says so.
std::string evidence_of_slip(const Keys& keys, const std::string& name,
                             const std::vector<std::string>& attested,
                             const std::set<std::string>& in_chains, bool has_pair_sections) {
  for (const std::string& known : attested) {
    if (looks_like(name, known)) return "did you mean " + known + "?";
  }
  for (const std::string& known : attested) {
    const std::string section = "species." + known;
    if (!keys.has_section(section)) continue;
    if (in_chains.count(lower_case(known)) > 0) {
      return "the chains' species " + known + " has a section.";
    }
    const Value* count = keys.find(section + ".count");
    // Beside chains of several species, none with a section, a bare section is the solvent.
    const bool is_bare = keys.find(section + ".density") == nullptr && in_chains.size() == 1;
    if (count != nullptr ? count->is("0") : is_bare) {
      return "[" + section + "] is in no chain; did you mean " + known + "?";
    }
  }
  return has_pair_sections ? "it takes all its coefficients from [pair]." : "";
}

}  // namespace

int species_index(const Model& model, std::string_view name) {
  for (std::size_t i = 0; i < model.species.size(); ++i) {
    if (same_name(model.species[i].name, name)) return static_cast<int>(i);
  }
  return -1;
}

void notice_mistyped_species(Keys& keys, const std::vector<ChainSpecies>& chains) {
  constexpr int kMostNotices = 5;
  std::set<std::string> mentioned = species_in_sections(keys, "pair");
  const bool has_pair_sections = !mentioned.empty();
  mentioned.merge(species_in_sections(keys, "species"));
  for_each_term_kind(
      [&](auto kind) { mentioned.merge(species_in_sections(keys, std::string(kind.name))); });

  std::vector<std::string> attested;
  for (const Value& section : keys.sections("species")) attested.push_back(section.value);
  std::set<std::string> in_chains;
  for (const auto& [chain, name] : chains) {
    if (in_chains.insert(lower_case(name)).second && mentioned.count(lower_case(name)) > 0 &&
        !keys.has_section("species." + name)) {
      attested.push_back(name);
    }
  }
  int notices = 0;
  for (const auto& [chain, name] : chains) {
    if (!mentioned.insert(lower_case(name)).second) continue;
    const std::string evidence =
        evidence_of_slip(keys, name, attested, in_chains, has_pair_sections);
    if (evidence.empty()) continue;
    keys.notice(fmt::format(
        "{}: {}: '{}' becomes a new species, which no section names: {} If it is meant, add an "
        "empty [species.{}]",
        chain.origin, chain.name, name, evidence, name));
    if (++notices == kMostNotices) return;
  }
}

void read_species_properties(Keys& keys, Model& model) {
  const double usual = keys.number(keys.get("system.mass"));
  for (Species& species : model.species) {
    const std::string section = "species." + species.name;
    Value mass = keys.inherit(section + ".mass");
    if (mass.origin == "default") mass.value = number_text(usual);
    species.mass = keys.number(mass);
    if (keys.find("system.mass") != nullptr && keys.find(mass.name) == nullptr &&
        species.mass != usual) {
      keys.notice(
          "system.mass does not replace the masses in system.start; species.NAME.mass does");
    }
    const Value frozen = keys.inherit(section + ".frozen");
    species.frozen = keys.flag(frozen);
    if (species.frozen && model.mobile_count() == 0) frozen.fail("leaves no particle that moves");
    const Value acceleration = keys.get(section + ".acceleration");
    species.acceleration = acceleration.triple();
    if (species.acceleration == Vector{}) continue;
    if (species.frozen) acceleration.fail("a frozen species does not move");
    keys.triple(acceleration);
  }
}

}  // namespace dissipa

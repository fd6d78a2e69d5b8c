#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/input/names.hpp"
#include "dissipa/detail/input/sections.hpp"

namespace dissipa {
namespace {

// The coefficients of one pair, bond or angle type. Its own section comes first, then the
// section of defaults, then the file of system.start.
class Coefficients {
 public:
  Coefficients(Keys& keys, const std::string& group, const std::string& type)
      : keys_(keys), group_(group), own_(group + "." + type) {}

  std::string own(const std::string& key) const { return own_ + "." + key; }
  std::string general(const std::string& key) const { return group_ + "." + key; }

  Value get(const std::string& key, const std::string& fallback = "") const {
    if (keys_.find(own(key)) != nullptr) return keys_.require(own(key));
    const Value* offered = keys_.offered(own(key));
    if (keys_.find(general(key)) != nullptr) {
      if (offered != nullptr && !same(*offered, keys_.require(general(key)))) {
        keys_.notice(general(key) + " replaces the values in system.start");
      }
      return keys_.require(general(key));
    }
    if (offered != nullptr) return *offered;
    if (fallback.empty()) {
      keys_.require(general(key), fmt::format("give it in [{}] or [{}]", group_, own_));
    }
    // Recorded as the default for all types, this would replace what system.start gives others.
    return {{keys_.find("system.start") != nullptr ? own(key) : general(key), fallback, "default"}};
  }

 private:
  static bool same(const Value& offered, const Value& given) {
    if (is_letter(offered.value[0])) return given.is(offered.value);
    return offered.number(Sign::any) == given.number(Sign::any);
  }

  Keys& keys_;
  std::string group_;
  std::string own_;
};

// sigma^2 = 2 gamma kT
double read_gamma(Keys& keys, const Value& value, double kT) {
  const std::size_t dot = value.name.rfind('.');
  double gamma = value.number(Sign::not_negative);
  if (value.name.substr(dot) == ".sigma") gamma = gamma * gamma / (2 * kT);
  if (gamma > 1e15) value.fail("makes gamma larger than 1e15");
  keys.record(value.name.substr(0, dot) + ".gamma", number_text(gamma), value.origin);
  return gamma;
}

double read_pair_gamma(Keys& keys, const Coefficients& pair, double kT, bool optional) {
  if (const Value* own = keys.either(pair.own("gamma"), pair.own("sigma"))) {
    const bool is_sigma = keys.find(pair.own("sigma")) != nullptr;
    return read_gamma(keys, {{pair.own(is_sigma ? "sigma" : "gamma"), own->value, own->origin}},
                      kT);
  }
  if (const Value* sigma = keys.find("pair.sigma")) return read_gamma(keys, *sigma, kT);
  return read_gamma(keys, pair.get("gamma", optional ? "0" : ""), kT);
}

void check_pair_sections(const Keys& keys, const Model& model) {
  std::vector<std::string> names;
  names.reserve(model.species.size());
  for (const Species& species : model.species) names.push_back(species.name);
  for (const Value& section : keys.sections("pair")) {
    const std::vector<std::string> two = split_at(section.value, '-');
    if (two.size() != 2) section.fail("a pair is named by two species, as in [pair.A-B]");
    for (const std::string& name : two) {
      if (species_index(model, name) >= 0) continue;
      section.fail("there is no species " + in_quotes(name) + ", only " + listed(names, "and"));
    }
  }
}

void check_cutoff_fits(const Keys& keys, const Box& box, const Value& cutoff) {
  const double range = cutoff.number(Sign::positive);
  const double side = *std::min_element(box.length.begin(), box.length.end());
  if (side >= 2 * range) return;
  const bool built = keys.find("system.start") == nullptr;
  keys.require(built ? "system.box" : "system.start")
      .fail(fmt::format("a box side of {} is under two cutoffs ({} = {}, {})", side, cutoff.name,
                        range, cutoff.origin));
}

void read_pairs(Keys& keys, Model& model, Integrator integrator) {
  check_pair_sections(keys, model);
  if (const Value* a = keys.find("pair.a")) keys.number(*a, Sign::not_negative);
  if (const Value* gamma = keys.either("pair.gamma", "pair.sigma"))
    read_gamma(keys, *gamma, model.kT);
  if (const Value* cutoff = keys.find("pair.cutoff")) keys.number(*cutoff, Sign::positive);
  const bool own_friction = keys.find("run.friction") != nullptr &&
                            (integrator == Integrator::gjf || integrator == Integrator::pnhl);

  const std::size_t count = model.species.size();
  model.pairs.assign(count * count, {});
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = i; j < count; ++j) {
      const Coefficients pair(keys, "pair", model.species[i].name + "-" + model.species[j].name);
      PairCoefficients& p = model.pairs[i * count + j];
      // Beads that attract their own kind collapse to a point; unlike beads may attract.
      p.a = keys.number(pair.get("a"), i == j ? Sign::not_negative : Sign::any);
      p.gamma = read_pair_gamma(keys, pair, model.kT, own_friction);
      const Value cutoff = pair.get("cutoff", "1");
      p.cutoff = keys.number(cutoff, Sign::positive);
      check_cutoff_fits(keys, model.box, cutoff);
      model.pairs[j * count + i] = p;
    }
  }

  Value exclude = keys.get("pair.exclude", "none");
  const Value* stored = keys.offered("pair.exclude");
  if (keys.find("pair.exclude") == nullptr && stored != nullptr) exclude = *stored;
  model.exclude = static_cast<int>(keys.choice(exclude, {"none", "1-2", "1-3", "1-4"}));
}

// A built molecule finds its types by their sections, so the resolved input must keep them all.
double read_stiffness(Keys& keys, const Coefficients& type, const std::string& name) {
  const Value value = type.get("k");
  const double k = keys.number(value, Sign::not_negative);
  if (name != "default" && keys.find("system.start") == nullptr) {
    keys.record(type.own("k"), number_text(k), value.origin);
  }
  return k;
}

void read_bond_type(Keys& keys, const Box& box, BondType& type) {
  const Coefficients bond(keys, "bond", type.name);
  type.style =
      static_cast<BondStyle>(keys.choice(bond.get("style", "harmonic"), {"harmonic", "fene"}));
  type.k = read_stiffness(keys, bond, type.name);
  Value longest = bond.get("r0", "0");
  type.r0 = keys.number(longest, Sign::not_negative);
  type.r_max = 0;
  if (type.style == BondStyle::fene) {
    longest = bond.get("r-max");
    type.r_max = keys.number(longest, Sign::positive);
  } else if (const Value* unused = keys.find(bond.own("r-max"))) {
    unused->number(Sign::positive);
    keys.notice(unused->name + " is not used by a harmonic bond");
  }
  const double half = *std::min_element(box.length.begin(), box.length.end()) / 2;
  if (type.r0 + type.r_max >= half) {
    longest.fail(
        fmt::format("a bond joins nearest images, so its length of {} must stay below "
                    "half the box, {}",
                    type.r0 + type.r_max, half));
  }
}

void read_angle_type(Keys& keys, AngleType& type) {
  const Coefficients angle(keys, "angle", type.name);
  type.style =
      static_cast<AngleStyle>(keys.choice(angle.get("style", "cosine"), {"harmonic", "cosine"}));
  type.k = read_stiffness(keys, angle, type.name);
  const Value theta0 = angle.get("theta0", "180");
  const double degrees = keys.number(theta0, Sign::not_negative);
  if (degrees > 180) theta0.fail("must be between 0 and 180 degrees");
  if (degrees > 0 && degrees < 3.2) keys.notice(theta0.name + " is in degrees, not radians");
  type.theta0 = degrees / 180 * kPi;
}

template <class Type>
void check_type_sections(Keys& keys, const std::string& group, const std::vector<Type>& types) {
  std::vector<std::string> names;
  std::set<std::string> identities;
  for (const Type& type : types) {
    names.push_back(type.name);
    identities.insert(name_identity(group + "." + type.name));
  }
  for (const Value& section : keys.sections(group)) {
    if (identities.count(name_identity(section.name)) > 0) continue;
    section.fail(
        fmt::format("no {} has this type; {}", group,
                    names.empty() ? "the system has none" : "there are " + listed(names, "and")));
  }
  // Defaults that no type takes are still checked.
  for (const std::string& key : known_keys()) {
    const Value* value = key.rfind(group + ".", 0) == 0 ? keys.find(key) : nullptr;
    if (value == nullptr) continue;
    if (key == group + ".style") {
      value->choice({"harmonic", group == "bond" ? "fene" : "cosine"});
    } else {
      value->number(Sign::not_negative);
    }
    if (types.empty()) keys.notice(fmt::format("[{0}] is not used: the system has no {0}s", group));
  }
}

}  // namespace

int species_index(const Model& model, std::string_view name) {
  const std::string wanted = lower_case(name);
  for (std::size_t i = 0; i < model.species.size(); ++i) {
    if (lower_case(model.species[i].name) == wanted) return static_cast<int>(i);
  }
  return -1;
}

void read_species_properties(Keys& keys, Model& model) {
  const Value usual_mass = keys.get("system.mass", "1");
  const double usual = keys.number(usual_mass, Sign::positive);
  for (Species& species : model.species) {
    const auto property = [&](const std::string& key, const std::string& fallback) {
      const std::string name = "species." + species.name + "." + key;
      const Value* stored = keys.offered(name);
      return keys.find(name) == nullptr && stored != nullptr ? *stored : keys.get(name, fallback);
    };
    const Value mass = property("mass", number_text(usual));
    species.mass = keys.number(mass, Sign::positive);
    if (keys.find(usual_mass.name) != nullptr && keys.find(mass.name) == nullptr &&
        species.mass != usual) {
      keys.notice(
          "system.mass does not replace the masses in system.start; species.NAME.mass does");
    }
    const Value frozen = property("frozen", "no");
    species.frozen = keys.flag(frozen);
    if (species.frozen && model.mobile_count() == 0) frozen.fail("leaves no particle that moves");
    const Value acceleration = property("acceleration", "0 0 0");
    species.acceleration = acceleration.triple(Sign::any);
    if (species.acceleration == Vector{}) continue;
    if (species.frozen) acceleration.fail("a frozen species does not move");
    keys.triple(acceleration, Sign::any);
  }
}

void read_forces(Keys& keys, Model& model, Integrator integrator) {
  read_pairs(keys, model, integrator);
  check_type_sections(keys, "bond", model.bond_types);
  check_type_sections(keys, "angle", model.angle_types);
  for (BondType& type : model.bond_types) read_bond_type(keys, model.box, type);
  for (AngleType& type : model.angle_types) read_angle_type(keys, type);
  if (keys.find("bond.r-max") != nullptr && !model.bond_types.empty() &&
      std::none_of(model.bond_types.begin(), model.bond_types.end(),
                   [](const BondType& type) { return type.style == BondStyle::fene; })) {
    keys.notice("bond.r-max is not used by a harmonic bond");
  }
}

}  // namespace dissipa

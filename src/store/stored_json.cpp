#include "dissipa/detail/store/stored_json.hpp"

#include <nlohmann/json.hpp>

#include "dissipa/core/error.hpp"

namespace dissipa {

NLOHMANN_JSON_SERIALIZE_ENUM(BondStyle,
                             {{BondStyle::harmonic, "harmonic"}, {BondStyle::fene, "fene"}})
NLOHMANN_JSON_SERIALIZE_ENUM(AngleStyle,
                             {{AngleStyle::harmonic, "harmonic"}, {AngleStyle::cosine, "cosine"}})
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Species, name, count, mass, frozen, acceleration)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PairCoefficients, a, gamma, cutoff)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BondType, name, style, k, r0, r_max)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(AngleType, name, style, k, theta0)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Flow, periodic_poiseuille, shear_rate, start_offset,
                                   start_shear_rate)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Walls, lower_velocity, upper_velocity)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Model, kT, seed, species, pairs, exclude, bond_types,
                                   angle_types, bond_count, angle_count, flow, trap_k)

static_assert(sizeof(GlobalState) == 40, "a new member must be stored too");
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(GlobalState, step, momentum_unit, thermostat, start_energy,
                                   hot_checks)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ResolvedKey, name, value, may_change_on_resume, inherited)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Snapshot, root, end, checksum)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RunRecord, global, time, shear_offset, engine, keys,
                                   observable_names, step_recorded, checksums)

namespace {

std::string stored_text(const nlohmann::json& json) {
  return json.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

template <class T>
nlohmann::json value_or_null(const std::optional<T>& value) {
  return value ? nlohmann::json(*value) : nlohmann::json();
}

template <class T>
void read_unless_null(const nlohmann::json& json, std::optional<T>& value) {
  if (!json.is_null()) value = json.get<T>();
}

}  // namespace

std::string model_to_json(const Model& model) {
  nlohmann::json json = model;
  json["box"] = model.box.length;
  json["walls"] = value_or_null(model.walls);
  return stored_text(json);
}

Model model_from_json(const std::string& text) try {
  const nlohmann::json json = nlohmann::json::parse(text);
  auto model = json.get<Model>();
  json.at("box").get_to(model.box.length);
  read_unless_null(json.at("walls"), model.walls);
  return model;
} catch (const nlohmann::json::exception& error) {
  throw RunError(std::string("the stored model is not valid: ") + error.what());
}

std::string record_to_json(const RunRecord& record) {
  nlohmann::json json = record;
  json["observables"] = value_or_null(record.observables);
  json["trajectory"] = value_or_null(record.trajectory);
  return stored_text(json);
}

RunRecord record_from_json(const std::string& text) try {
  const nlohmann::json json = nlohmann::json::parse(text);
  auto record = json.get<RunRecord>();
  read_unless_null(json.at("observables"), record.observables);
  read_unless_null(json.at("trajectory"), record.trajectory);
  return record;
} catch (const nlohmann::json::exception& error) {
  throw RunError(std::string("the checkpoint's record is not valid: ") + error.what());
}

std::string as_stored(const std::string& text) {
  return nlohmann::json::parse(stored_text(text)).get<std::string>();
}

}  // namespace dissipa

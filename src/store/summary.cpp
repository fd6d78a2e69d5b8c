#include "dissipa/detail/store/summary.hpp"

#include <nlohmann/json.hpp>

#include "dissipa/core/version.hpp"
#include "dissipa/detail/hdf5/disk.hpp"

namespace dissipa {
namespace {

using SummaryJson = nlohmann::ordered_json;

SummaryJson profiles_json(const std::vector<Averages::Slab>& slabs, double height) {
  constexpr std::array<const char*, 3> kNames = {"density", "velocity", "temperature"};
  SummaryJson json;
  for (std::size_t i = 0; i < slabs.size(); ++i) {
    json["z"].push_back((static_cast<double>(i) + 0.5) * height /
                        static_cast<double>(slabs.size()));
    for (std::size_t field = 0; field < kNames.size(); ++field) {
      const Estimate estimate = slabs[i][field].estimate();
      json[kNames[field]]["mean"].push_back(estimate.mean);
      json[kNames[field]]["error"].push_back(estimate.error);
    }
  }
  return json;
}

void add_blow_up(SummaryJson& json, const BlowUpNote& note) {
  json["finished"] = false;
  json["blew_up"] = {{"step", note.step}, {"message", note.message}};
}

std::string text_of(const SummaryJson& json) {
  return json.dump(2, ' ', false, SummaryJson::error_handler_t::replace) + "\n";
}

}  // namespace

std::string format_summary(const RunStatus& status, const Averages& averages, const Box& box) {
  SummaryJson json;
  json["finished"] = status.finished;
  json["step"] = status.step;
  json["time"] = static_cast<double>(status.step) * status.dt;
  json["total_steps"] = status.total_steps;
  json["particles"] = status.particles;
  json["integrator"] = status.integrator;
  json["dt"] = status.dt;
  json["ranks"] = status.ranks;
  json["version"] = program_version();
  json["state_hash"] = status.state_hash;
  json["particle_steps_per_second"] = status.particle_steps_per_second;
  json["samples"] = averages.sample_count();
  for (const auto& [name, estimate] : averages.estimates()) {
    SummaryJson& entry = json["observables"][name];
    entry["mean"] = estimate.mean;
    entry["error"] = estimate.error;
    entry["std"] = estimate.deviation;
    entry["last"] = estimate.last;
  }
  for (const Caveat& caveat : status.caveats) {
    json["observables"][caveat.observable]["note"] = caveat.text;
  }
  if (!averages.profile().empty()) {
    json["profiles"] = profiles_json(averages.profile(), box.length[2]);
  }
  for (const auto& [phase, seconds] : status.phase_seconds) json["phase_seconds"][phase] = seconds;
  if (status.checkpoint) {
    json["checkpoint"]["step"] = status.checkpoint->step;
    json["checkpoint"]["bytes"] = status.checkpoint->bytes;
    json["checkpoint"]["seconds"] = status.checkpoint->seconds;
  }
  if (!status.warnings.empty()) json["warnings"] = status.warnings;
  if (status.blew_up) add_blow_up(json, *status.blew_up);
  return text_of(json);
}

RunStatus planned_status(const Settings& settings) {
  RunStatus status;
  status.total_steps = settings.schedule.total_steps();
  status.dt = settings.scheme.dt;
  status.particles = settings.model.particle_count();
  status.integrator = name_of(settings.scheme.integrator);
  return status;
}

void note_blow_up(const std::string& path, const BlowUpNote& note, const Settings& settings) {
  const std::optional<RunStatus> before = read_summary(path);
  const bool has_begun = before && !before->state_hash.empty();
  SummaryJson json = SummaryJson::parse(
      has_begun ? read_whole_file(path).value_or("")
                : format_summary(planned_status(settings), Averages(observable_names(settings), 0),
                                 settings.model.box));
  add_blow_up(json, note);
  replace_file(path, text_of(json));
}

std::optional<RunStatus> read_summary(const std::string& path) try {
  const SummaryJson json = SummaryJson::parse(read_whole_file(path).value_or(""));
  RunStatus status;
  json.at("finished").get_to(status.finished);
  json.at("step").get_to(status.step);
  json.at("total_steps").get_to(status.total_steps);
  json.at("particles").get_to(status.particles);
  json.at("integrator").get_to(status.integrator);
  json.at("dt").get_to(status.dt);
  json.at("ranks").get_to(status.ranks);
  json.at("state_hash").get_to(status.state_hash);
  const SummaryJson& speed = json.at("particle_steps_per_second");
  if (!speed.is_null()) speed.get_to(status.particle_steps_per_second);
  if (json.contains("warnings")) json.at("warnings").get_to(status.warnings);
  if (const auto note = json.find("blew_up"); note != json.end()) {
    status.blew_up = {note->at("step").get<std::int64_t>(), note->at("message").get<std::string>()};
  }
  return status;
} catch (const nlohmann::json::exception&) {
  return std::nullopt;
}

}  // namespace dissipa

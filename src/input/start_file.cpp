#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <tuple>
#include <utility>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/builder/velocities.hpp"
#include "dissipa/detail/input/lammps_coefficients.hpp"
#include "dissipa/detail/input/sections.hpp"
#include "dissipa/detail/lammps/data.hpp"
#include "dissipa/detail/store/checkpoint_start.hpp"
#include "dissipa/detail/store/stored_json.hpp"

namespace dissipa {
namespace {

struct StartPath {
  std::string shown;     // from the working directory
  std::string absolute;  // on the root rank, as is the next
  std::string problem;   // empty if it is a file
};

StartPath locate_start(const Value& start, const std::string& input_file,
                       const Communicator& comm) {
  namespace fs = std::filesystem;
  fs::path path = start.path();
  if (start.origin != kCommandLine) path = fs::path(input_file).parent_path() / path;
  StartPath located{path.string(), "", ""};
  if (comm.is_root()) {
    std::error_code error;
    located.absolute = fs::absolute(path, error).string();
    const fs::path real = fs::weakly_canonical(located.absolute, error);
    if (!error) located.absolute = real.string();
    if (fs::is_directory(path, error)) {
      located.problem = "is a folder; name a data file, or a run's checkpoint.h5";
    } else if (!fs::exists(path, error)) {
      located.problem = "does not exist";
    }
  }
  comm.broadcast(located.absolute);
  comm.broadcast(located.problem);
  return located;
}

std::set<std::string> read_ignored(Keys& keys) {
  const std::vector<std::string> known = {"charges", "dihedrals",   "impropers",   "tilt",
                                          "fene-lj", "pair-coeffs", "bond-coeffs", "angle-coeffs"};
  const Value value = keys.get("system.ignore", "none");
  std::set<std::string> ignored;
  if (value.is("none")) return ignored;
  for (const std::string_view word :
       value.parsed([](std::string_view text) { return split_words(text); })) {
    ignored.insert(known[Value{{value.name, std::string(word), value.origin}}.choice(known)]);
  }
  std::string text;
  for (const std::string& word : ignored) text += (text.empty() ? "" : " ") + word;
  if (!text.empty()) keys.record(value, text);
  return ignored;
}

// An input that built a system may be used again to start from that system's checkpoint.
void check_builder_keys(Keys& keys, const Model& model) {
  const auto agree = [&keys](const char* key, const auto& matches, const std::string& stored) {
    const Value* value = keys.find(key);
    if (value == nullptr || matches(*value)) return;
    value->fail("system.start sets this, to " + stored + "; remove the key");
  };
  const std::int64_t count = model.particle_count();
  agree(
      "system.box", [&](const Value& v) { return v.triple(Sign::positive) == model.box.length; },
      triple_text(model.box.length));
  agree(
      "system.particles", [&](const Value& v) { return v.integer(1, kMaxParticles) == count; },
      std::to_string(count));
  agree(
      "system.density",
      [&](const Value& v) {
        return std::abs(v.number(Sign::positive) - model.density()) * model.box.volume() <= 0.5;
      },
      number_text(model.density()));

  std::vector<std::string> names;
  names.reserve(model.species.size());
  for (const Species& species : model.species) names.push_back(species.name);
  std::vector<std::string> unused;
  for (const Value& section : keys.sections("species")) {
    if (species_index(model, section.value) < 0) {
      section.fail("system.start has no such species, only " + listed(names, "and"));
    }
    for (const char* key : {".count", ".density", ".region"}) {
      if (keys.find(section.name + key) != nullptr) unused.push_back(section.name + key);
    }
  }
  for (const Value& section : keys.sections("molecule")) unused.push_back("[" + section.name + "]");
  if (!unused.empty())
    keys.notice("not used, since system.start gives the particles: " + listed(unused, "and"));
}

void describe_data(const LammpsData& data, Model& model) {
  const DataHeader& header = data.header;
  model.box = header.box;
  for (const std::int64_t count : data.atoms_of_type) {
    model.species.push_back({std::to_string(model.species.size() + 1), count});
  }
  model.bond_count = header.counts[kBonds];
  model.angle_count = header.counts[kAngles];
  for (int type = 1; model.bond_count > 0 && type <= header.types[kBonds]; ++type) {
    model.bond_types.push_back({std::to_string(type)});
  }
  for (int type = 1; model.angle_count > 0 && type <= header.types[kAngles]; ++type) {
    model.angle_types.push_back({std::to_string(type)});
  }
}

Start start_from_data(LammpsData data, const std::string& path, const Settings& settings,
                      const Communicator& comm) {
  const Model& model = settings.model;
  Configuration& configuration = data.start.configuration;
  if (!data.has_velocities) {
    draw_momenta(settings, configuration, comm);
    return std::move(data.start);
  }
  const double unit = momentum_unit(model, settings.scheme);
  configuration.global.momentum_unit = unit;
  comm.agree([&] {
    for (std::size_t i = 0; i < configuration.particles.size(); ++i) {
      Particle& particle = configuration.particles[i];
      const Species& species = model.species[particle.species];
      for (int axis = 0; axis < 3 && !species.frozen; ++axis) {
        const double momentum = species.mass * data.velocities[i][axis] / unit;
        if (std::abs(momentum) > 0x1p60) {
          throw InputError(fmt::format("{}: Velocities holds {}, which is too fast for this system",
                                       path, data.velocities[i][axis]));
        }
        particle.momentum[axis] = std::llrint(momentum);
      }
    }
  });
  return std::move(data.start);
}

StartMaker read_data_start(Keys& keys, const DataOptions& options, Model& model,
                           const Communicator& comm) {
  // Counting the species takes the whole file, so what was read is kept for the first start.
  auto kept = std::make_shared<std::optional<LammpsData>>(read_lammps_data(options, comm));
  const LammpsData& data = **kept;
  describe_data(data, model);
  for (const std::string& notice : data.notices) keys.notice(options.path + ": " + notice);
  offer_coefficients(data.coefficients, options, keys);
  if (model.bond_count > 0 && keys.find("pair.exclude") == nullptr) {
    keys.notice(
        "bonded beads feel the pair force; LAMMPS's default special_bonds is pair.exclude = 1-4");
  }
  return [kept, options, comm](const Settings& settings) {
    std::optional<LammpsData> read = std::exchange(*kept, std::nullopt);
    return start_from_data(read ? std::move(*read) : read_lammps_data(options, comm), options.path,
                           settings, comm);
  };
}

StartMaker read_new_start(Keys& keys, const StartPath& path, Model& model,
                          const Communicator& comm) {
  if (!path.problem.empty())
    keys.require("system.start").fail("'" + path.shown + "' " + path.problem);
  if (comm.max(std::int64_t{comm.is_root() && looks_like_checkpoint(path.shown)}) > 0) {
    return read_checkpoint_as_start(keys, path.shown, model, comm);
  }
  return read_data_start(keys, {path.shown, read_ignored(keys), has_walls(keys)}, model, comm);
}

// The path by which the stored run knows this start file; empty if it began from another. A file
// of the same name counts as moved, if the old one is gone.
std::string stored_start_path(const StoredRun& run, const StartPath& path,
                              const Communicator& comm) {
  namespace fs = std::filesystem;
  const auto key = std::find_if(run.resolved.begin(), run.resolved.end(),
                                [](const ResolvedKey& k) { return k.name == "system.start"; });
  if (key == run.resolved.end()) return "";
  if (key->value == as_stored(path.absolute)) return key->value;
  std::error_code error;
  const bool moved = comm.is_root() && !fs::exists(key->value, error) &&
                     fs::path(key->value).filename() == fs::path(path.absolute).filename();
  return comm.max(std::int64_t{moved}) > 0 ? key->value : "";
}

// The start file may be huge, gone or overwritten by now, and the checkpoint holds all it gave.
StartMaker read_resumed_start(Keys& keys, const StoredRun& run, const StartPath& path, Model& model,
                              const Communicator& comm) {
  StartMaker maker = [given = keys, path, comm](const Settings& settings) {
    Keys again = given;
    Model now;
    const StartMaker from_file = read_new_start(again, path, now, comm);
    const Model& then = settings.model;
    const auto sizes = [](const Model& m) {
      return std::make_tuple(m.box.length, m.bond_count, m.angle_count, m.bond_types.size(),
                             m.angle_types.size());
    };
    if (sizes(now) != sizes(then) ||
        !std::equal(now.species.begin(), now.species.end(), then.species.begin(),
                    then.species.end(),
                    [](const Species& a, const Species& b) { return a.count == b.count; })) {
      given.require("system.start")
          .fail("now holds another system than the run in output.dir began with");
    }
    return from_file(settings);
  };
  take_stored_system(run.model, model);
  for (const ResolvedKey& key : run.resolved) {
    if (key.inherited) keys.offer(key.name, key.value, path.shown);
  }
  keys.notice(
      "output.dir holds a run that began from system.start, so that file is not read again");
  return maker;
}

}  // namespace

StartMaker read_start_file(Keys& keys, Model& model, const Communicator& comm) {
  const Value start = keys.require("system.start");
  const StartPath path = locate_start(start, keys.file(), comm);
  const std::optional<StoredRun> run = read_stored_run(read_output_dir(keys), comm);
  const std::string stored_path = run ? stored_start_path(*run, path, comm) : "";
  keys.record(start, stored_path.empty() ? path.absolute : stored_path);
  read_ignored(keys);
  StartMaker maker = stored_path.empty() ? read_new_start(keys, path, model, comm)
                                         : read_resumed_start(keys, *run, path, model, comm);
  check_builder_keys(keys, model);
  return maker;
}

}  // namespace dissipa

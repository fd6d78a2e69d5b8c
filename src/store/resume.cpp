#include "dissipa/detail/store/resume.hpp"

#include <map>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/store/stored_json.hpp"

namespace dissipa {
namespace {

std::string changed_keys(const std::vector<ResolvedKey>& stored,
                         const std::vector<ResolvedKey>& given) {
  std::map<std::string, const ResolvedKey*> before;
  for (const ResolvedKey& key : stored) before[key.name] = &key;
  std::string changes;
  const auto report = [&](const std::string& name, const std::string& was, const std::string& is) {
    changes += (changes.empty() ? "" : "; ") + name + " was " + was + " and is now " + is;
  };
  for (const ResolvedKey& key : given) {
    const auto old = before.extract(as_stored(key.name));
    if (key.may_change_on_resume) continue;
    // A default that the checkpoint lacks is a key that a later version added.
    if (old ? old.mapped()->value == as_stored(key.value) : key.origin == "default") continue;
    report(key.name, old ? old.mapped()->value : "not set", key.value + " (" + key.origin + ")");
  }
  for (const auto& [name, key] : before) {
    if (!key->may_change_on_resume) report(name, key->value, "not set");
  }
  return changes;
}

}  // namespace

std::optional<Resumption> find_resumption(const RunFolder& folder, const Communicator& comm,
                                          CheckpointReading read) {
  std::string damage;
  for (const std::string& path : folder.checkpoints(comm)) {
    try {
      Resumption resumption{read(path, comm), path, ""};
      if (path == folder.checkpoint()) return resumption;
      resumption.warning = (damage.empty() ? "'" + folder.checkpoint() + "' is missing" : damage) +
                           "; falling back to the previous checkpoint, of step " +
                           std::to_string(resumption.checkpoint.record.global.step);
      return resumption;
    } catch (const RunError& error) {
      damage += (damage.empty() ? "" : "; ") + std::string(error.what());
    }
  }
  if (damage.empty()) return std::nullopt;
  throw RunError("every checkpoint in '" + folder.dir() +
                 "' is damaged, and nothing was changed: " + damage);
}

std::string changes_since(const Checkpoint& checkpoint, const Settings& settings,
                          const std::string& engine) {
  std::string changes = changed_keys(checkpoint.record.keys, settings.resolved);
  if (changes.empty() && checkpoint.record.engine != as_stored(engine)) {
    changes = "the pair law was " + checkpoint.record.engine + " and is now " + engine;
  }
  if (changes.empty() && model_to_json(checkpoint.model) != model_to_json(settings.model)) {
    changes = "the file of system.start now holds another system";
  }
  return changes;
}

void require_same_run(const Checkpoint& checkpoint, const Settings& settings,
                      const std::string& engine) {
  const std::string changes = changes_since(checkpoint, settings, engine);
  if (changes.empty()) return;
  throw InputError("cannot resume the run in '" + settings.output.dir + "': " + changes +
                   ". Choose another output.dir, where system.start can begin the run from this "
                   "checkpoint; or remove the folder, to discard its run");
}

}  // namespace dissipa

#include "dissipa/detail/app/commands.hpp"

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/integrators/stability.hpp"

namespace dissipa {
namespace {

void refuse_walls_of_other_laws(const Settings& settings, const EngineFactory& engine) {
  if (!settings.model.walls || engine.name == standard_engine().name) return;
  const auto key = std::find_if(settings.resolved.begin(), settings.resolved.end(),
                                [](const ResolvedKey& k) { return k.name == "walls.axis"; });
  throw InputError(key->origin +
                   ": walls.axis: the force and friction of a wall are derived for the standard "
                   "pair law, and this program's is '" +
                   engine.name + "'; build the walls from a frozen species");
}

}  // namespace

Input read_arguments(const Invocation& invocation) {
  std::vector<std::string> overrides = invocation.arguments;
  const auto file = std::find_if(overrides.begin(), overrides.end(),
                                 [](const std::string& word) { return word.rfind("--", 0) != 0; });
  if (file == overrides.end()) throw InputError("no input file is given; see dissipa --help");
  const std::string path = *file;
  overrides.erase(file);
  Input input = read_input(path, overrides, invocation.comm);
  refuse_walls_of_other_laws(input.settings, invocation.engine);
  return input;
}

void report_on_input(const Input& input, const Console& console) {
  for (const std::string& notice : input.notices) console.notice(notice);
  const Settings& settings = input.settings;
  if (settings.schedule.total_steps() == 0) return;
  for (const std::string& warning : stability_warnings(settings.model, settings.scheme)) {
    console.warn(warning);
  }
}

}  // namespace dissipa

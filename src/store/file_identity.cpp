#include "dissipa/detail/store/file_identity.hpp"

#include <cstdlib>

#include "dissipa/core/version.hpp"
#include "dissipa/detail/hdf5/hdf5.hpp"
#include "dissipa/detail/store/stored_json.hpp"
#include "dissipa/detail/text/ini.hpp"

namespace dissipa {

void write_identity(h5::File& file, const std::string& kind, const Settings& settings) {
  file.set_numbers("/", "dissipa_format", {kFileFormat});
  file.set_strings("/", "dissipa_kind", {kind});
  file.set_strings("/", "dissipa_version", {program_version()});
  file.write_text(kInputDataset, format_resolved(settings.resolved));
  file.write_text(kModelDataset, model_to_json(settings.model));
}

void write_h5md_group(h5::File& file) {
  const char* user = std::getenv("USER");
  std::string author = user != nullptr && *user != '\0' ? user : "unknown";
  file.comm().broadcast(author);
  file.set_numbers("/h5md", "version", {1, 1});
  file.set_strings("/h5md/author", "name", {author});
  file.set_strings("/h5md/creator", "name", {"dissipa"});
  file.set_strings("/h5md/creator", "version", {program_version()});
}

}  // namespace dissipa

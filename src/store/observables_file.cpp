#include "dissipa/detail/store/observables_file.hpp"

#include "dissipa/detail/hdf5/draft.hpp"
#include "dissipa/detail/hdf5/hdf5.hpp"
#include "dissipa/detail/store/file_identity.hpp"
#include "dissipa/detail/text/ini.hpp"

namespace dissipa {
namespace {

constexpr hsize_t kSamplesInChunk = 1024;

std::string observable_path(const std::string& name, const char* part) {
  return "/observables/" + name + "/" + part;
}

std::string create_observables(const std::string& path, const Settings& settings,
                               const std::vector<std::string>& names) {
  const std::string draft = new_draft_name(path);
  h5::File file(draft, h5::File::Mode::create_growable, Communicator(MPI_COMM_SELF));
  write_identity(file, "observables", settings);
  write_h5md_group(file);
  const std::string step = observable_path(names.front(), "step");
  const std::string time = observable_path(names.front(), "time");
  file.create_series(step, H5T_NATIVE_INT64, {}, {kSamplesInChunk});
  file.create_series(time, H5T_NATIVE_DOUBLE, {}, {kSamplesInChunk});
  for (const std::string& name : names) {
    file.create_series(observable_path(name, "value"), H5T_NATIVE_DOUBLE, {}, {kSamplesInChunk});
    if (name == names.front()) continue;
    file.link(step, observable_path(name, "step"));
    file.link(time, observable_path(name, "time"));
  }
  file.close();
  publish_draft_as(draft, path);
  return path;
}

}  // namespace

ObservablesFile::ObservablesFile(const std::string& path, const Settings& settings,
                                 std::vector<std::string> names,
                                 const std::optional<Snapshot>& snapshot)
    : names_(std::move(names)),
      dt_(settings.scheme.dt),
      input_(format_resolved(settings.resolved)),
      file_(snapshot ? path : create_observables(path, settings, names_), snapshot),
      columns_(names_.size()) {}

void ObservablesFile::append(std::int64_t step, const std::vector<double>& values) {
  steps_.push_back(step);
  for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].push_back(values.at(i));
  if (steps_.size() == kSamplesInChunk) write_held();
}

void ObservablesFile::write_held() {
  std::vector<double> times(steps_.begin(), steps_.end());
  for (double& time : times) time *= dt_;
  file_.append_rows(observable_path(names_.front(), "step"), steps_.data(), steps_.size());
  file_.append_rows(observable_path(names_.front(), "time"), times.data(), times.size());
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    file_.append_rows(observable_path(names_[i], "value"), columns_[i].data(), steps_.size());
    columns_[i].clear();
  }
  steps_.clear();
}

Snapshot ObservablesFile::commit() {
  write_held();
  file_.replace_text(kInputDataset, input_);
  return file_.commit();
}

}  // namespace dissipa

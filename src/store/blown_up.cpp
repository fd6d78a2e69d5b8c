#include "dissipa/detail/store/blown_up.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <filesystem>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/hdf5/draft.hpp"
#include "dissipa/detail/store/resume.hpp"

namespace dissipa {
namespace {

namespace fs = std::filesystem;

std::string in_folder(const std::string& dir, const std::string& path) {
  return dir + "/" + fs::path(path).filename().string();
}

void link_or_copy(const std::string& from, const std::string& to) {
  std::error_code failure;
  fs::create_hard_link(from, to, failure);
  if (!failure) return;
  fs::copy_file(from, to, failure);
  if (failure) throw RunError("cannot write '" + to + "': " + failure.message());
  DiskFile(to).sync();
}

/// As one word of a shell's command line.
std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("/._-=+,:@").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (std::all_of(text.begin(), text.end(), is_plain)) return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

}  // namespace

BlownUpRun::BlownUpRun(const RunFolder& folder) : folder_(folder) {
  // A summary holds timings, so those of two runs are never the same.
  const std::optional<std::string> summary = read_whole_file(folder.summary());
  const std::string prefix = std::string(RunFolder::kBlownUpName) + "-";
  long last = 0;
  std::error_code unknown;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder.dir(), unknown)) {
    const std::string name = entry.path().filename();
    if (name.rfind(prefix, 0) != 0) continue;
    const std::string digits = name.substr(prefix.size());
    if (digits.empty() || digits.size() > 9 ||
        digits.find_first_not_of("0123456789") != std::string::npos) {
      continue;
    }
    last = std::max(last, std::stol(digits));
    if (summary && read_whole_file(RunFolder(entry.path()).summary()) == summary) {
      name_ = name;
      is_moving_ = true;
      return;
    }
  }
  name_ = prefix + std::to_string(last + 1);
}

void BlownUpRun::move_aside() const {
  if (!is_moving_) {
    const std::string draft = new_draft_name(folder_.dir() + "/" + RunFolder::kBlownUpName);
    std::error_code failure;
    fs::create_directory(draft, failure);
    if (failure) throw RunError("cannot create '" + draft + "': " + failure.message());
    for (const std::string& path :
         {folder_.checkpoint(), folder_.previous_checkpoint(), folder_.summary()}) {
      if (path_exists(path)) link_or_copy(path, in_folder(draft, path));
    }
    sync_folder_of(draft + "/");
    rename_file(draft, destination());
    sync_folder_of(destination());
  }
  for (const std::string& path : {folder_.observables(), folder_.trajectory()}) {
    if (!path_exists(path)) continue;
    const std::string moved = in_folder(destination(), path);
    if (path_exists(moved)) {
      throw RunError("cannot move '" + path + "', since '" + moved + "' exists; move one away");
    }
    rename_file(path, moved);
  }
  sync_folder_of(destination() + "/");
  sync_folder_of(destination());
}

void BlownUpRun::forget(const RunFolder& folder) {
  if (std::remove(folder.summary().c_str()) != 0) throw_system_error("remove", folder.summary());
  std::remove(folder.previous_checkpoint().c_str());
  sync_folder_of(folder.summary());
}

std::string advice_after_blow_up(const RunFolder& folder) {
  std::optional<Resumption> last;
  try {
    last = find_resumption(folder, Communicator(MPI_COMM_SELF), read_checkpoint_head);
    if (!last) return "The corrected input can run in the same folder";
  } catch (const std::runtime_error&) {
    last.reset();  // a new run needs no checkpoint
  }
  std::string advice =
      "The corrected input can run in the same folder: it first moves this run to '" +
      BlownUpRun(folder).destination() + "'";
  if (!last || last->checkpoint.record.global.step == 0) return advice;
  const RunRecord& record = last->checkpoint.record;
  return advice + fmt::format(
                      ". To go on from the checkpoint of step {} (time {:g}), counting time and "
                      "averages anew, also give --system.start={}",
                      record.global.step, record.time, shell_word(last->path));
}

}  // namespace dissipa

#include "dissipa/detail/hdf5/draft.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>

namespace dissipa {
namespace {

constexpr std::size_t kDigits = 16;

/// A second link leaves no moment at which `path` is missing.
void keep_copy(const std::string& path, const std::string& keep_as) {
  const std::string link_name = new_draft_name(keep_as);
  if (link(path.c_str(), link_name.c_str()) == 0) {
    rename_file(link_name, keep_as);
    std::remove(link_name.c_str());  // rename() leaves it if both names are of one file
  } else if (errno != ENOENT) {
    rename_file(path, keep_as);  // a file system without hard links
  }
}

}  // namespace

std::string new_draft_name(const std::string& path) {
  std::random_device entropy;
  return draft_of(fmt::format("{}.{:0{}x}", path,
                              std::uniform_int_distribution<std::uint64_t>()(entropy), kDigits));
}

std::string new_draft_name(const std::string& path, const Communicator& comm) {
  std::string name = comm.is_root() ? new_draft_name(path) : "";
  comm.broadcast(name);
  return name;
}

bool is_draft_name(const std::string& name, const std::string& of) {
  if (name == draft_of(of)) return true;  // as version 1.0 left them
  if (name.size() < of.size() + 1 + kDigits) return false;
  const std::string digits = name.substr(of.size() + 1, kDigits);
  return name == draft_of(of + "." + digits) &&
         digits.find_first_not_of("0123456789abcdef") == std::string::npos;
}

void publish_draft_as(const std::string& draft, const std::string& path,
                      const std::string& keep_as) {
  DiskFile(draft).sync();
  if (!keep_as.empty()) keep_copy(path, keep_as);
  rename_file(draft, path);
  sync_folder_of(path);
}

void publish_draft(const std::string& path, const std::string& keep_as) {
  publish_draft_as(draft_of(path), path, keep_as);
}

void replace_file(const std::string& path, const std::string& text) {
  const std::string draft = new_draft_name(path);
  DiskFile(draft, DiskFile::Mode::create).write(0, text);
  publish_draft_as(draft, path);
}

}  // namespace dissipa

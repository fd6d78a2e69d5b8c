#include "dissipa/detail/hdf5/shared_file.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <thread>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/hdf5/draft.hpp"

namespace dissipa {
namespace {

namespace fs = std::filesystem;

/// What a rank finds under a name.
struct Sight {
  std::string fingerprint;  ///< the size and both ends, where headers and records lie
  std::string problem;      ///< why it cannot be opened
};

Sight look_at(const std::string& path, SharedFile::Use use) {
  const int file =
      open(path.c_str(), (use == SharedFile::Use::read ? O_RDONLY : O_RDWR) | O_CLOEXEC);
  if (file < 0) return {"", std::strerror(errno)};
  constexpr off_t kEndBytes = 4096;
  const off_t size = lseek(file, 0, SEEK_END);
  std::string fingerprint = std::to_string(size);
  for (const off_t at : {off_t{0}, std::max<off_t>(0, size - kEndBytes)}) {
    std::array<char, kEndBytes> bytes{};
    fingerprint.append(bytes.data(),
                       std::max<ssize_t>(0, pread(file, bytes.data(), kEndBytes, at)));
  }
  close(file);
  return {fingerprint, ""};
}

/// Opening a folder makes an NFS client ask the server whether its entries have changed.
void refresh_folders_of(const std::string& path) {
  std::error_code unknown;
  for (fs::path at = fs::absolute(path, unknown); at.has_relative_path();) {
    at = at.parent_path();
    if (DIR* folder = opendir(at.c_str())) closedir(folder);
  }
}

/// Why this rank does not see the root's file, after so many tries; empty if it does.
std::string mismatch(const std::string& path, SharedFile::Use use, int tries,
                     const Communicator& comm) {
  std::string wanted = comm.is_root() ? look_at(path, use).fingerprint : "";
  comm.broadcast(wanted);
  if (comm.is_root() || wanted.empty()) return "";
  Sight sight = look_at(path, use);
  for (int i = 1; i < tries && sight.fingerprint != wanted; ++i) {
    if (i > 1) std::this_thread::sleep_for(std::chrono::milliseconds(200));
    refresh_folders_of(path);
    sight = look_at(path, use);
  }
  if (sight.fingerprint == wanted) return "";
  return sight.problem.empty() ? "it finds another file there" : sight.problem;
}

constexpr int kPatientTries = 7;

std::string unseen_message(const std::string& path, const std::string& reason,
                           const Communicator& comm) {
  std::array<char, MPI_MAX_PROCESSOR_NAME> node{};
  int length = 0;
  MPI_Get_processor_name(node.data(), &length);
  std::error_code unknown;
  return fmt::format(
      "rank {} (on {}, working in '{}') cannot open '{}' as rank 0 does: {}. Give a full path on a "
      "file system that all nodes share",
      comm.rank(), node.data(), fs::current_path(unknown).string(), path, reason);
}

}  // namespace

SharedFile::SharedFile(const std::string& path, Use use, const Communicator& comm) : name_(path) {
  if (comm.size() == 1) return;
  comm.on_root([&] {
    const std::string problem = look_at(path, use).problem;
    if (!problem.empty()) throw RunError("cannot open '" + path + "': " + problem);
  });
  if (use == Use::read && comm.sum(mismatch(path, use, 2, comm).empty() ? 0 : 1) == 0) return;
  add_second_name(comm);
  const std::string reason = mismatch(name_, use, kPatientTries, comm);
  try {
    comm.agree([&] {
      if (reason.empty()) return;
      if (use == Use::read) throw InputError(unseen_message(path, reason, comm));
      throw RunError(unseen_message(path, reason, comm));
    });
  } catch (...) {
    remove_second_name();
    throw;
  }
}

SharedFile::~SharedFile() { remove_second_name(); }

// Where no link can be made, the first name stays.
void SharedFile::add_second_name(const Communicator& comm) {
  if (comm.is_root()) {
    const std::string second = new_draft_name(name_);
    owns_name_ = link(name_.c_str(), second.c_str()) == 0;
    if (owns_name_) name_ = second;
  }
  comm.broadcast(name_);
}

void SharedFile::remove_second_name() const {
  if (owns_name_) std::remove(name_.c_str());
}

void require_shared_folder(const std::string& path, const Communicator& comm) {
  if (comm.size() == 1) return;
  const std::string probe = new_draft_name(path, comm);
  comm.on_root([&] { const DiskFile made(probe, DiskFile::Mode::create); });
  const std::string reason = mismatch(probe, SharedFile::Use::write, kPatientTries, comm);
  comm.barrier();
  if (comm.is_root()) std::remove(probe.c_str());
  comm.agree([&] {
    if (!reason.empty()) throw RunError(unseen_message(fs::path(path).parent_path(), reason, comm));
  });
}

}  // namespace dissipa

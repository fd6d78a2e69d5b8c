#include "dissipa/detail/store/run_folder.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <thread>

#include "dissipa/core/error.hpp"

namespace dissipa {
namespace {

struct flock whole_file_lock() {
  struct flock lock {};
  lock.l_type = F_WRLCK;
  lock.l_whence = SEEK_SET;
  return lock;
}

}  // namespace

std::vector<std::string> RunFolder::checkpoints(const Communicator& comm) const {
  std::vector<std::string> found;
  for (const std::string& path : {checkpoint(), previous_checkpoint()}) {
    if (comm.sum(comm.is_root() && path_exists(path) ? 1 : 0) > 0) found.push_back(path);
  }
  return found;
}

void RunFolder::require_usable(const Communicator& comm) const {
  comm.agree([&] {
    if (!comm.is_root()) return;
    std::error_code unknown;
    if (path_exists(dir_) && !std::filesystem::is_directory(dir_, unknown)) {
      throw InputError("output.dir: '" + dir_ + "' is not a folder");
    }
    // A run writes its first checkpoint before anything else.
    for (const std::string& path : {summary(), observables(), trajectory()}) {
      if (!path_exists(path) || path_exists(checkpoint()) || path_exists(previous_checkpoint())) {
        continue;
      }
      throw InputError("output.dir: '" + path +
                       "' is from another run, which has no checkpoint to resume from; choose "
                       "another folder, or move that run away");
    }
  });
}

bool RunFolder::has_live_job() const {
  const int descriptor = open(lock().c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  struct flock holder = whole_file_lock();
  const bool held = fcntl(descriptor, F_GETLK, &holder) == 0 && holder.l_type != F_UNLCK;
  close(descriptor);
  return held;
}

void RunFolder::remove_drafts() const {
  for (const std::string& path :
       {summary(), observables(), trajectory(), checkpoint(), previous_checkpoint()}) {
    std::remove(draft_of(path).c_str());
  }
}

FolderLock::FolderLock(const RunFolder& folder, const Communicator& comm) {
  comm.agree([&] {
    if (!comm.is_root()) return;
    std::error_code failure;
    std::filesystem::create_directories(folder.dir(), failure);
    if (failure) {
      throw RunError("output.dir: cannot create '" + folder.dir() + "': " + failure.message());
    }
    try {
      file_ = std::make_unique<DiskFile>(folder.lock(), DiskFile::Mode::create);
    } catch (const RunError& error) {
      throw RunError(std::string("output.dir: ") + error.what());
    }
    // The ranks of a killed mpirun outlive it by about a second.
    for (int tries = 0; tries < 20; ++tries) {
      struct flock lock = whole_file_lock();
      enforced_ = fcntl(file_->descriptor(), F_SETLK, &lock) == 0;
      if (enforced_ || (errno != EACCES && errno != EAGAIN)) return;
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
    throw InputError("output.dir: another job is running in '" + folder.dir() + "'");
  });
}

}  // namespace dissipa

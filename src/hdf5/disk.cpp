#include "dissipa/detail/hdf5/disk.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <sstream>
#include <utility>

#include "dissipa/core/error.hpp"

namespace dissipa {

void rename_file(const std::string& from, const std::string& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0) throw_system_error("replace", to);
}

void sync_folder_of(const std::string& path) {
  const std::string folder = path.substr(0, path.rfind('/') + 1) + ".";
  const int descriptor = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) throw_system_error("open", folder);
  // Some file systems cannot sync a folder, and say so with EINVAL.
  const int failure = fsync(descriptor) != 0 && errno != EINVAL ? errno : 0;
  close(descriptor);
  errno = failure;
  if (failure != 0) throw_system_error("sync", folder);
}

void throw_system_error(const std::string& action, const std::string& path) {
  const std::string reason = std::strerror(errno);
  throw RunError("cannot " + action + " '" + path + "': " + reason);
}

DiskFile::DiskFile(std::string path, Mode mode)
    : path_(std::move(path)),
      descriptor_(
          open(path_.c_str(), O_RDWR | O_CLOEXEC | (mode == Mode::create ? O_CREAT : 0), 0666)) {
  if (descriptor_ < 0) throw_system_error("write", path_);
}

DiskFile::~DiskFile() { close(descriptor_); }

std::uint64_t DiskFile::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) throw_system_error("examine", path_);
  return status.st_size;
}

std::string DiskFile::read(std::uint64_t offset, std::size_t bytes) const {
  if (offset > size() || bytes > size() - offset) throw RunError("'" + path_ + "' is cut short");
  std::string data(bytes, '\0');
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t got =
        pread(descriptor_, &data[done], bytes - done, static_cast<off_t>(offset + done));
    if (got > 0) {
      done += got;
    } else if (got == 0 || errno != EINTR) {
      throw_system_error("read", path_);
    }
  }
  return data;
}

void DiskFile::write(std::uint64_t offset, const void* data, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t put = pwrite(descriptor_, static_cast<const char*>(data) + done, bytes - done,
                               static_cast<off_t>(offset + done));
    if (put > 0) {
      done += put;
    } else if (put == 0 || errno != EINTR) {
      throw_system_error("write", path_);
    }
  }
}

void DiskFile::resize(std::uint64_t bytes) {
  if (ftruncate(descriptor_, static_cast<off_t>(bytes)) != 0) throw_system_error("write", path_);
}

void DiskFile::sync() {
  if (fsync(descriptor_) != 0) throw_system_error("write", path_);
}

Deadline::Deadline(unsigned seconds) { alarm(seconds); }

Deadline::~Deadline() { alarm(0); }

bool path_exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

std::optional<std::string> read_whole_file(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) return std::nullopt;
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::string draft_of(const std::string& path) { return path + ".tmp"; }

}  // namespace dissipa

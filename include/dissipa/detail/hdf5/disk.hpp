#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace dissipa {

// Nothing here is collective. A failure is a RunError with the path and the system's reason.

/// An existing file, open for reading and writing at any offset.
class DiskFile {
 public:
  enum class Mode { existing, create };

  explicit DiskFile(std::string path, Mode mode = Mode::existing);
  ~DiskFile();
  DiskFile(const DiskFile&) = delete;
  DiskFile& operator=(const DiskFile&) = delete;

  const std::string& path() const { return path_; }
  int descriptor() const { return descriptor_; }
  std::uint64_t size() const;
  std::string read(std::uint64_t offset, std::size_t bytes) const;

  void write(std::uint64_t offset, const void* data, std::size_t bytes);
  void write(std::uint64_t offset, const std::string& bytes) {
    write(offset, bytes.data(), bytes.size());
  }
  void resize(std::uint64_t bytes);
  void sync();

 private:
  std::string path_;
  int descriptor_;
};

/// Ends the process with SIGALRM unless it is destroyed in time.
class Deadline {
 public:
  explicit Deadline(unsigned seconds);
  ~Deadline();
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;
};

/// Throws a RunError for errno, such as "cannot write 'PATH': No space left on device".
[[noreturn]] void throw_system_error(const std::string& action, const std::string& path);

bool path_exists(const std::string& path);
/// Nothing if the file cannot be opened.
std::optional<std::string> read_whole_file(const std::string& path);

void rename_file(const std::string& from, const std::string& to);
/// Makes the entries of the folder that holds `path` durable.
void sync_folder_of(const std::string& path);

/// A draft with a fixed name, which only one process may open; draft.hpp has those that ranks
/// share.
std::string draft_of(const std::string& path);
/// publish_draft_as() for that draft.
void publish_draft(const std::string& path, const std::string& keep_as = "");
/// Readers find either the old text or the new.
void replace_file(const std::string& path, const std::string& text);

}  // namespace dissipa

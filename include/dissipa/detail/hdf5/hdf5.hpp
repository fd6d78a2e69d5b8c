#pragma once

#include <hdf5.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "dissipa/detail/hdf5/shared_file.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa::h5 {

/// Returns `result`, or throws a RunError with HDF5's reason if it is negative.
std::int64_t check(std::int64_t result);

/// Owns an identifier of any kind.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(check(id)) {}
  ~Handle();
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, -1); }

 private:
  hid_t id_ = -1;
};

using Shape = std::vector<hsize_t>;

/// An HDF5 file that all ranks hold open. Every call is collective, and a failure on any rank is
/// a RunError on all that names the file. Missing groups are created on the way to a name.
///
/// Parallel HDF5 hangs if one rank fails to write metadata. So the root alone lays a new file
/// out, and the ranks open it together only to fill its arrays.
class File {
 public:
  enum class Mode {
    read,
    create,           ///< in the 1.8 format, whose metadata carry checksums
    create_growable,  ///< in the oldest format, which GrowingFile can append to
  };

  File(std::string path, Mode mode, const Communicator& comm);
  ~File();
  /// A written file is complete only after this.
  void close();

  const Communicator& comm() const { return comm_; }
  void link(const std::string& existing, const std::string& name);

  /// One value is a scalar; more are an array. Strings have a fixed length.
  void set_numbers(const std::string& group, const std::string& name,
                   const std::vector<std::int64_t>& values);
  void set_strings(const std::string& group, const std::string& name,
                   const std::vector<std::string>& values);
  /// As 32-bit integers, which readers of H5MD expect.
  void set_small_numbers(const std::string& group, const std::string& name,
                         const std::vector<std::int32_t>& values);
  /// An attribute of `owner` that refers to the object `target`.
  void set_reference(const std::string& owner, const std::string& name, const std::string& target);
  /// Scalar attributes of the root group.
  std::int64_t number(const std::string& name) const;
  std::string string(const std::string& name) const;

  /// A scalar dataset of one fixed-length string.
  void write_text(const std::string& name, const std::string& text);
  std::string read_text(const std::string& name) const;

  void create_array(const std::string& name, hid_t type, const Shape& shape);
  /// An array of no rows yet, and no limit to them. `deflate` is 0 for no compression.
  void create_series(const std::string& name, hid_t type, const Shape& row, const Shape& chunk,
                     int deflate = 0);
  std::int64_t row_count(const std::string& name) const;
  /// Each rank gives its own rows, or none.
  void write_rows(const std::string& name, hid_t type, std::int64_t first, std::size_t count,
                  const void* rows);
  void read_rows(const std::string& name, hid_t type, std::int64_t first, std::size_t count,
                 void* rows) const;
  /// Creates an array and fills it with the ranks' rows in rank order.
  void write_shares(const std::string& name, hid_t type, const Shape& row, std::size_t count,
                    const void* rows);

 private:
  bool is_written_by_all() const { return open_on_all_ && mode_ != Mode::read; }
  void together(const std::function<void()>& work) const;
  /// Runs `work` on the root, with the file open there alone.
  void lay_out(const std::function<void()>& work);
  void open_on_all_ranks();
  void make_groups(const std::string& group);
  Handle create_dataset(const std::string& name, hid_t type, hid_t space, hid_t properties);
  void set_attribute(const std::string& group, const std::string& name, hid_t type,
                     std::size_t count, const void* values);
  void transfer_rows(const std::string& name, std::int64_t first, std::size_t count,
                     const std::function<herr_t(hid_t, hid_t, hid_t, hid_t)>& transfer) const;

  std::string path_;
  Mode mode_;
  Communicator comm_;
  std::optional<SharedFile> shared_;
  Handle file_;
  bool open_on_all_ = false;
};

}  // namespace dissipa::h5

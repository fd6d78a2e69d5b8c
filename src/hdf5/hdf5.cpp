#include "dissipa/detail/hdf5/hdf5.hpp"

#include <algorithm>
#include <exception>
#include <optional>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/hdf5/disk.hpp"
#include "dissipa/detail/hdf5/shared_file.hpp"

namespace dissipa::h5 {
namespace {

herr_t keep_innermost(unsigned depth, const H5E_error2_t* error, void* reason) {
  if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(reason) = error->desc;
  return 0;
}

std::string last_failure() {
  std::string reason = "HDF5 failed";
  if (H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &reason) < 0) return reason;
  // The system's reason, if there is one, is buried in a line of addresses.
  const std::string marker = "error message = '";
  const std::size_t at = reason.find(marker);
  if (at == std::string::npos) return reason;
  const std::size_t first = at + marker.size();
  return reason.substr(first, reason.find('\'', first) - first);
}

Handle string_type(std::size_t length) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, std::max<std::size_t>(length, 1)));
  check(H5Tset_strpad(type, H5T_STR_NULLPAD));
  return type;
}

Handle space_of(const Shape& shape, const hsize_t* limits = nullptr) {
  return Handle(shape.empty()
                    ? H5Screate(H5S_SCALAR)
                    : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), limits));
}

Shape shape_of(hid_t space) {
  Shape shape(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  return shape;
}

Shape with_rows(hsize_t rows, Shape row) {
  row.insert(row.begin(), rows);
  return row;
}

/// Tracking the order of links makes a group keep them in its header, even in the oldest format.
Handle group_properties(hid_t kind) {
  constexpr unsigned kMostLinks = 1000;
  Handle properties(H5Pcreate(kind));
  check(H5Pset_link_creation_order(properties, H5P_CRT_ORDER_TRACKED));
  check(H5Pset_link_phase_change(properties, kMostLinks, kMostLinks));
  check(H5Pset_obj_track_times(properties, false));
  return properties;
}

Handle access_properties(File::Mode mode) {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  check(H5Pset_file_locking(access, false, true));
#endif
  if (mode == File::Mode::read) return access;
  // Small writes would wait in this buffer until their dataset closes, where no failure is seen.
  check(H5Pset_sieve_buf_size(access, 0));
  const H5F_libver_t oldest = mode == File::Mode::create ? H5F_LIBVER_V18 : H5F_LIBVER_EARLIEST;
  check(H5Pset_libver_bounds(access, oldest, H5F_LIBVER_V18));
  return access;
}

/// Room for one fixed-length string of the given type.
std::string string_buffer(hid_t type, hid_t space) {
  if (H5Tget_class(type) != H5T_STRING || check(H5Tis_variable_str(type)) != 0 ||
      check(H5Sget_simple_extent_npoints(space)) != 1) {
    throw RunError("expected one fixed-length string");
  }
  std::string buffer(H5Tget_size(type), '\0');
  return buffer;
}

std::string parent_of(const std::string& name) { return name.substr(0, name.rfind('/')); }

}  // namespace

std::int64_t check(std::int64_t result) {
  if (result < 0) throw RunError(last_failure());
  return result;
}

Handle::~Handle() {
  // Only closing a written file can fail, and File::close() checks that.
  if (id_ >= 0) H5Idec_ref(id_);
}

File::File(std::string path, Mode mode, const Communicator& comm)
    : path_(std::move(path)), mode_(mode), comm_(comm) {
  check(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
  if (mode == Mode::read) {
    open_on_all_ranks();
    return;
  }
  together([&] {
    if (!comm_.is_root()) return;
    file_ = Handle(H5Fcreate(path_.c_str(), H5F_ACC_TRUNC, group_properties(H5P_FILE_CREATE),
                             access_properties(mode)));
  });
}

File::~File() {
  // After a failed write, closing would write again, fail on one rank and hang the others.
  // Closing is collective, and an exception may be this rank's alone.
  const bool unwinding = open_on_all_ && comm_.size() > 1 && std::uncaught_exceptions() > 0;
  if (is_written_by_all() || unwinding) file_.release();
}

void File::close() {
  std::optional<Deadline> deadline;
  if (is_written_by_all()) {
    comm_.agree([&] { DiskFile(path_).sync(); });  // every node has a cache of its own
    // All that is left is to rewrite the superblock in place, but HDF5 hangs if that fails.
    deadline.emplace(300);
  }
  open_on_all_ = false;
  // HDF5 1.10 frees a file that it fails to close, and must then never see its identifier again.
  together([&] {
    if (file_ >= 0) check(H5Fclose(file_.release()));
  });
}

void File::lay_out(const std::function<void()>& work) {
  if (open_on_all_) close();
  together([&] {
    if (!comm_.is_root()) return;
    if (file_ < 0) file_ = Handle(H5Fopen(path_.c_str(), H5F_ACC_RDWR, access_properties(mode_)));
    work();
  });
}

void File::open_on_all_ranks() {
  const bool writing = mode_ != Mode::read;
  if (open_on_all_ || (writing && comm_.size() == 1)) return;
  close();
  // MPI hangs if only some ranks can open the file. One that is being written is a new draft, in a
  // folder that all ranks have been seen to share.
  if (!writing) shared_.emplace(path_, SharedFile::Use::read, comm_);
  const std::string& name = shared_ ? shared_->name() : path_;
  together([&] {
    const Handle access = access_properties(mode_);
    if (comm_.size() > 1) check(H5Pset_fapl_mpio(access, comm_.handle(), MPI_INFO_NULL));
    file_ = Handle(H5Fopen(name.c_str(), writing ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access));
  });
  open_on_all_ = true;
}

void File::together(const std::function<void()>& work) const {
  comm_.agree([&] {
    try {
      work();
    } catch (const RunError& error) {
      throw RunError((mode_ == Mode::read ? "cannot read '" : "cannot write '") + path_ +
                     "': " + error.what());
    }
  });
}

void File::make_groups(const std::string& group) {
  if (group.empty() || group == "/") return;
  make_groups(parent_of(group));
  if (check(H5Lexists(file_, group.c_str(), H5P_DEFAULT)) > 0) return;
  const Handle made(H5Gcreate2(file_, group.c_str(), H5P_DEFAULT,
                               group_properties(H5P_GROUP_CREATE), H5P_DEFAULT));
}

void File::link(const std::string& existing, const std::string& name) {
  lay_out([&] {
    make_groups(parent_of(name));
    check(H5Lcreate_hard(file_, existing.c_str(), file_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
  });
}

void File::set_attribute(const std::string& group, const std::string& name, hid_t type,
                         std::size_t count, const void* values) {
  lay_out([&] {
    make_groups(group);
    const Handle owner(H5Oopen(file_, group.c_str(), H5P_DEFAULT));
    const Handle space = space_of(count == 1 ? Shape{} : Shape{count});
    const Handle attribute(H5Acreate2(owner, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
    check(H5Awrite(attribute, type, values));
  });
}

void File::set_numbers(const std::string& group, const std::string& name,
                       const std::vector<std::int64_t>& values) {
  set_attribute(group, name, H5T_NATIVE_INT64, values.size(), values.data());
}

void File::set_small_numbers(const std::string& group, const std::string& name,
                             const std::vector<std::int32_t>& values) {
  set_attribute(group, name, H5T_NATIVE_INT32, values.size(), values.data());
}

void File::set_reference(const std::string& owner, const std::string& name,
                         const std::string& target) {
  hobj_ref_t reference = 0;
  lay_out([&] { check(H5Rcreate(&reference, file_, target.c_str(), H5R_OBJECT, -1)); });
  set_attribute(owner, name, H5T_STD_REF_OBJ, 1, &reference);
}

void File::set_strings(const std::string& group, const std::string& name,
                       const std::vector<std::string>& values) {
  std::size_t length = 1;
  for (const std::string& value : values) length = std::max(length, value.size());
  std::string padded;
  for (const std::string& value : values) padded += value + std::string(length - value.size(), 0);
  set_attribute(group, name, string_type(length), values.size(), padded.data());
}

std::int64_t File::number(const std::string& name) const {
  std::int64_t value = 0;
  together([&] {
    const Handle attribute(H5Aopen(file_, name.c_str(), H5P_DEFAULT));
    if (check(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))) != 1) {
      throw RunError(name + " is not one number");
    }
    check(H5Aread(attribute, H5T_NATIVE_INT64, &value));
  });
  return value;
}

std::string File::string(const std::string& name) const {
  std::string value;
  together([&] {
    const Handle attribute(H5Aopen(file_, name.c_str(), H5P_DEFAULT));
    const Handle type(H5Aget_type(attribute));
    value = string_buffer(type, Handle(H5Aget_space(attribute)));
    check(H5Aread(attribute, type, value.data()));
  });
  return value.substr(0, value.find('\0'));
}

void File::write_text(const std::string& name, const std::string& text) {
  lay_out([&] {
    const Handle type = string_type(text.size());
    const Handle dataset =
        create_dataset(name, type, space_of({}), Handle(H5Pcreate(H5P_DATASET_CREATE)));
    check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.data()));
  });
}

std::string File::read_text(const std::string& name) const {
  std::string text;
  together([&] {
    const Handle dataset(H5Dopen2(file_, name.c_str(), H5P_DEFAULT));
    if (!comm_.is_root()) return;
    const Handle type(H5Dget_type(dataset));
    text = string_buffer(type, Handle(H5Dget_space(dataset)));
    check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.data()));
  });
  comm_.broadcast(text);
  return text == std::string(1, '\0') ? "" : text;
}

Handle File::create_dataset(const std::string& name, hid_t type, hid_t space, hid_t properties) {
  make_groups(parent_of(name));
  check(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
  check(H5Pset_obj_track_times(properties, false));
  return Handle(H5Dcreate2(file_, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT));
}

void File::create_array(const std::string& name, hid_t type, const Shape& shape) {
  lay_out([&] {
    const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    check(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
    create_dataset(name, type, space_of(shape), properties);
  });
}

void File::create_series(const std::string& name, hid_t type, const Shape& row, const Shape& chunk,
                         int deflate) {
  lay_out([&] {
    const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    check(H5Pset_chunk(properties, static_cast<int>(chunk.size()), chunk.data()));
    if (deflate > 0) {
      check(H5Pset_shuffle(properties));
      check(H5Pset_deflate(properties, deflate));
    }
    const Shape limits = with_rows(H5S_UNLIMITED, row);
    create_dataset(name, type, space_of(with_rows(0, row), limits.data()), properties);
  });
}

std::int64_t File::row_count(const std::string& name) const {
  Shape shape;
  together([&] {
    const Handle dataset(H5Dopen2(file_, name.c_str(), H5P_DEFAULT));
    shape = shape_of(Handle(H5Dget_space(dataset)));
    if (shape.empty()) throw RunError(name + " is not an array");
  });
  return static_cast<std::int64_t>(shape[0]);
}

void File::transfer_rows(const std::string& name, std::int64_t first, std::size_t count,
                         const std::function<herr_t(hid_t, hid_t, hid_t, hid_t)>& transfer) const {
  if (row_count(name) == 0) return;
  together([&] {
    const Handle dataset(H5Dopen2(file_, name.c_str(), H5P_DEFAULT));
    const Handle in_file(H5Dget_space(dataset));
    Shape shape = shape_of(in_file);
    shape[0] = count;
    Shape start(shape.size());
    start[0] = count > 0 ? first : 0;
    check(
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, shape.data(), nullptr));
    const Handle properties(H5Pcreate(H5P_DATASET_XFER));
    // A collective write can report success falsely, so it is for files that carry checksums.
    const bool collective = comm_.size() > 1 && mode_ != Mode::create_growable;
    if (collective) check(H5Pset_dxpl_mpio(properties, H5FD_MPIO_COLLECTIVE));
    check(transfer(dataset, space_of(shape), in_file, properties));
  });
}

void File::write_rows(const std::string& name, hid_t type, std::int64_t first, std::size_t count,
                      const void* rows) {
  open_on_all_ranks();
  const char nothing = 0;
  transfer_rows(name, first, count, [&](hid_t dataset, hid_t memory, hid_t file, hid_t how) {
    return H5Dwrite(dataset, type, memory, file, how, count > 0 ? rows : &nothing);
  });
}

void File::read_rows(const std::string& name, hid_t type, std::int64_t first, std::size_t count,
                     void* rows) const {
  char nothing = 0;
  transfer_rows(name, first, count, [&](hid_t dataset, hid_t memory, hid_t file, hid_t how) {
    return H5Dread(dataset, type, memory, file, how, count > 0 ? rows : &nothing);
  });
}

void File::write_shares(const std::string& name, hid_t type, const Shape& row, std::size_t count,
                        const void* rows) {
  const auto mine = static_cast<std::int64_t>(count);
  create_array(name, type, with_rows(comm_.sum(mine), row));
  write_rows(name, type, comm_.sum_before(mine), count, rows);
}

}  // namespace dissipa::h5

#include "dissipa/detail/hdf5/growing_file.hpp"

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/hdf5/text_checksum.hpp"

namespace dissipa {
namespace {

using h5::get_field;
using h5::MessageType;
using h5::set_field;

// Fields of the version 0 superblock.
constexpr std::size_t kSuperblockVersionAt = 8;
constexpr std::size_t kEndOfFileAt = 40;
constexpr std::size_t kRootGroupAt = 64;
constexpr std::size_t kSuperblockBytes = 72;

// Dataspace, version 1: version 1, rank 1, flags and padding 6, sizes 8 each.
constexpr std::size_t kSizesAt = 8;
// Chunked layout, version 3: version 1, class 1, rank + 1, index 8, then sizes 4 each, of which
// the last is that of an element. Contiguous: version 1, class 1, address 8, size 8.
constexpr std::size_t kIndexAt = 3;
constexpr std::size_t kChunkSizesAt = 11;

/// A view of the messages of a chunked dataset.
struct SeriesShape {
  explicit SeriesShape(h5::ObjectHeader& header)
      : space(*header.find(MessageType::dataspace)), layout(*header.find(MessageType::layout)) {}

  std::size_t rank() const { return get_field(space, 1, 1); }
  std::uint64_t rows() const { return get_field(space, kSizesAt, 8); }
  void set_rows(std::uint64_t rows) { set_field(space, kSizesAt, 8, rows); }
  std::uint64_t chunk(std::size_t axis) const {
    return get_field(layout, kChunkSizesAt + 4 * axis, 4);
  }

  std::string& space;
  std::string& layout;
};

}  // namespace

GrowingFile::GrowingFile(const std::string& path, const std::optional<Snapshot>& snapshot)
    : file_(path),
      superblock_(file_.read(0, kSuperblockBytes)),
      // What was committed after the snapshot is left alone: a reader may still be using it.
      tail_(file_, get_field(superblock_, kEndOfFileAt, 8)) {
  if (superblock_.compare(1, 3, "HDF") != 0 || superblock_[kSuperblockVersionAt] != 0) {
    throw RunError("'" + path + "' is not laid out as dissipa writes it");
  }
  if (file_.size() < tail_.end() || (snapshot && tail_.end() < snapshot->end)) {
    throw RunError("'" + path + "' is cut short");
  }
  bool intact = true;
  try {
    load(snapshot ? snapshot->root : get_field(superblock_, kRootGroupAt, 8), "");
  } catch (const std::out_of_range&) {
    intact = false;
  }
  if (!intact || (snapshot && checksum(object(""), 0) != snapshot->checksum)) {
    throw RunError("'" + path + "' was changed by another program, or is damaged");
  }
}

// Link: version 1, flags 1, [type 1], [creation order 8], [character set 1], length, name, address.
void GrowingFile::load(h5::Address address, const std::string& name) {
  names_[name] = address;
  if (objects_.count(address) > 0) return;
  Object& loaded = objects_[address];
  loaded.address = address;
  loaded.header = h5::ObjectHeader::read(file_, address);
  for (std::size_t i = 0; i < loaded.header.messages.size(); ++i) {
    if (loaded.header.messages[i].type != MessageType::link) continue;
    const std::string& link = loaded.header.messages[i].data;
    const std::uint64_t flags = get_field(link, 1, 1);
    if ((flags & 8U) != 0) continue;  // not a hard link
    const std::size_t length_at = 2 + ((flags & 4U) != 0 ? 8 : 0) + ((flags & 16U) != 0 ? 1 : 0);
    const std::size_t name_at = length_at + (std::size_t{1} << (flags & 3U));
    const std::size_t length = get_field(link, length_at, name_at - length_at);
    const h5::Address target = get_field(link, name_at + length, 8);
    loaded.links.push_back({i, name_at + length, target});
    load(target, name + "/" + link.substr(name_at, length));
  }
}

GrowingFile::Object& GrowingFile::object(const std::string& name) {
  if (!contains(name)) throw RunError("'" + file_.path() + "' has no " + name);
  return objects_.at(names_.at(name));
}

bool GrowingFile::is_compressed(const std::string& name) {
  return object(name).header.find(MessageType::filters) != nullptr;
}

h5::ChunkIndex& GrowingFile::chunks_of(Object& series) {
  const SeriesShape shape(series.header);
  if (series.chunks) return *series.chunks;
  return series.chunks.emplace(file_, get_field(shape.layout, kIndexAt, 8), shape.rank(),
                               shape.chunk(shape.rank()));
}

void GrowingFile::append_rows(const std::string& name, const void* rows, std::size_t count) {
  Object& series = object(name);
  SeriesShape shape(series.header);
  h5::ChunkIndex& chunks = chunks_of(series);
  std::uint64_t row_bytes = 1;
  for (std::size_t axis = 1; axis <= shape.rank(); ++axis) row_bytes *= shape.chunk(axis);

  // The last chunk is filled in place: no snapshot includes the rows that it gains.
  for (std::size_t done = 0; done < count;) {
    const std::uint64_t used = shape.rows() % shape.chunk(0);
    if (used == 0) {
      const std::uint64_t bytes = shape.chunk(0) * row_bytes;
      chunks.add({shape.rows()}, {tail_.allocate(bytes), bytes}, tail_);
    }
    const std::size_t fitting = std::min<std::size_t>(count - done, shape.chunk(0) - used);
    file_.write(chunks.last_chunk() + used * row_bytes,
                static_cast<const char*>(rows) + done * row_bytes, fitting * row_bytes);
    shape.set_rows(shape.rows() + fitting);
    series.changed = true;
    done += fitting;
  }
}

void GrowingFile::append_row(const std::string& name, const std::vector<h5::StoredChunk>& chunks) {
  Object& series = object(name);
  SeriesShape shape(series.header);
  for (std::size_t i = 0; i < chunks.size(); ++i) {
    chunks_of(series).add({shape.rows(), i * shape.chunk(1)}, chunks[i], tail_);
  }
  shape.set_rows(shape.rows() + 1);
  series.changed = true;
}

void GrowingFile::replace_text(const std::string& name, const std::string& text) {
  Object& dataset = object(name);
  std::string& layout = *dataset.header.find(MessageType::layout);
  if (text.empty() || file_.read(get_field(layout, 2, 8), get_field(layout, 10, 8)) == text) return;
  set_field(layout, 2, 8, tail_.append(text));
  set_field(layout, 10, 8, text.size());
  set_field(*dataset.header.find(MessageType::datatype), 4, 4, text.size());
  dataset.changed = true;
}

// Attribute, version 1: version 1, padding 1, the sizes of its name, datatype and dataspace 2 each;
// then those three, each padded to a multiple of 8; then the value.
void GrowingFile::keep_references(const std::string& owner, const std::string& target) {
  constexpr std::uint64_t kReferenceClass = 7;
  Object& referring = object(owner);
  for (std::size_t i = 0; i < referring.header.messages.size(); ++i) {
    const h5::Message& message = referring.header.messages[i];
    if (message.type != MessageType::attribute || get_field(message.data, 0, 1) != 1) continue;
    const auto padded = [&](std::size_t at) {
      return (get_field(message.data, at, 2) + 7) / 8 * 8;
    };
    const std::size_t datatype_at = 8 + padded(2);
    if ((get_field(message.data, datatype_at, 1) & 15U) != kReferenceClass) continue;
    referring.references.push_back({i, datatype_at + padded(4) + padded(6), names_.at(target)});
  }
}

h5::Address GrowingFile::save(Object& object) {
  const auto follow = [&](const Link& link) {
    const h5::Address address = save(objects_.at(link.target));
    std::string& message = object.header.messages[link.message].data;
    object.changed = object.changed || address != get_field(message, link.offset, 8);
    set_field(message, link.offset, 8, address);
  };
  for (const Link& link : object.links) follow(link);
  for (const Link& reference : object.references) follow(reference);
  if (!object.changed) return object.address;
  if (object.chunks) {
    set_field(SeriesShape(object.header).layout, kIndexAt, 8, object.chunks->save(tail_));
  }
  object.address = tail_.append(object.header.encode());
  object.changed = false;
  return object.address;
}

std::uint64_t GrowingFile::checksum(const Object& object, std::uint64_t so_far) const {
  so_far = text_checksum(object.header.encode(), so_far);
  for (const Link& link : object.links) so_far = checksum(objects_.at(link.target), so_far);
  return so_far;
}

Snapshot GrowingFile::commit() {
  const h5::Address root = save(object(""));
  if (root != get_field(superblock_, kRootGroupAt, 8)) {
    file_.resize(tail_.end());
    file_.sync();
    // HDF5 reads the two fields one after the other, and must not pair an old end with a new root.
    for (const auto& [at, value] : {std::pair{kEndOfFileAt, tail_.end()}, {kRootGroupAt, root}}) {
      set_field(superblock_, at, 8, value);
      file_.write(0, superblock_);
      file_.sync();
    }
  }
  return {root, get_field(superblock_, kEndOfFileAt, 8), checksum(object(""), 0)};
}

}  // namespace dissipa

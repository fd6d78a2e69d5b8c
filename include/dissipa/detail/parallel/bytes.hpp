#pragma once

#include <cstring>
#include <type_traits>
#include <vector>

namespace dissipa {

using Bytes = std::vector<char>;

template <class T>
void append_bytes(Bytes& bytes, const T& item) {
  static_assert(std::is_trivially_copyable_v<T>);
  const auto* first = reinterpret_cast<const char*>(&item);
  bytes.insert(bytes.end(), first, first + sizeof item);
}

class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) : bytes_(std::move(bytes)) {}

  bool done() const { return position_ == bytes_.size(); }
  template <class T>
  T read() {
    T item;
    std::memcpy(&item, &bytes_[position_], sizeof item);
    position_ += sizeof item;
    return item;
  }

 private:
  Bytes bytes_;
  std::size_t position_ = 0;
};

}  // namespace dissipa

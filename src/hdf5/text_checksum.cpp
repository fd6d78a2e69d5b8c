#include "dissipa/detail/hdf5/text_checksum.hpp"

#include <zlib.h>

namespace dissipa {

std::uint64_t text_checksum(const std::string& text, std::uint64_t so_far) {
  return crc32_z(so_far, reinterpret_cast<const Bytef*>(text.data()), text.size());
}

}  // namespace dissipa

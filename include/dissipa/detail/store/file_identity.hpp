#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "dissipa/model/settings.hpp"

namespace dissipa {

namespace h5 {
class File;
}

/// The newest format. Every later version must still read the earlier ones.
inline constexpr int kFileFormat = 2;

/// Of all the files of this run: the oldest that can hold it, so that earlier releases read what
/// they can and refuse the rest.
int file_format(const Settings& settings);

inline constexpr const char* kInputDataset = "/parameters/input";
inline constexpr const char* kModelDataset = "/parameters/model";

/// What every HDF5 file carries: its kind and format, the program's version, the input and model.
/// Returns the checksums of the last two, by dataset.
std::map<std::string, std::uint64_t> write_identity(h5::File& file, const std::string& kind,
                                                    const Settings& settings);

/// The `/h5md` group.
void write_h5md_group(h5::File& file);

}  // namespace dissipa

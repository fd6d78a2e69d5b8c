#pragma once

#include <string>

#include "dissipa/model/settings.hpp"

namespace dissipa {

namespace h5 {
class File;
}

/// Of all the files that a run writes. Every later version must still read the earlier formats.
inline constexpr int kFileFormat = 1;

inline constexpr const char* kInputDataset = "/parameters/input";
inline constexpr const char* kModelDataset = "/parameters/model";

/// What every HDF5 file carries: its kind and format, the program's version, the input and model.
void write_identity(h5::File& file, const std::string& kind, const Settings& settings);

/// The `/h5md` group.
void write_h5md_group(h5::File& file);

}  // namespace dissipa

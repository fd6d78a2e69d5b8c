#pragma once

#include <string>

#include "dissipa/detail/store/checkpoint.hpp"

namespace dissipa {

// The JSON inside the HDF5 files. Numbers come back with the same bits.

/// The oldest format that can hold the model, which is the one that it is written in.
int model_format(const Model& model);
std::string model_to_json(const Model& model);
/// Throws an InputError that names a style if this program lacks it.
Model model_from_json(const std::string& text);

std::string record_to_json(const RunRecord& record);
RunRecord record_from_json(const std::string& text);

/// The text as it comes back from JSON, which has no place for bytes that are not UTF-8.
std::string as_stored(const std::string& text);

}  // namespace dissipa

#pragma once

#include "dissipa/detail/store/json_text.hpp"
#include "dissipa/model/model.hpp"

// The part of the stored model in which the formats differ: the pair table and the types of terms.
// The readers expect the species to be read already. They throw an InputError for a style that
// this program lacks, and a RunError or a JSON exception for what is not valid.

namespace dissipa::format1 {

/// Whether release 1.0 would read this model rightly.
bool can_hold(const Model& model);
void write_forces(const Model& model, StoredJson& json);
void read_forces(const StoredJson& json, Model& model);

}  // namespace dissipa::format1

namespace dissipa::format2 {

void write_forces(const Model& model, StoredJson& json);
void read_forces(const StoredJson& json, Model& model);

}  // namespace dissipa::format2

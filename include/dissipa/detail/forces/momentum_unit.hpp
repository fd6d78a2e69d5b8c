#pragma once

#include "dissipa/model/scheme.hpp"

namespace dissipa {

/// The power of two in which momenta and impulses are counted. The impulse on a particle in one
/// step may reach 2^30 of them, which is a few hundred times what the input makes usual.
double momentum_unit(const Model& model, const Scheme& scheme);

}  // namespace dissipa

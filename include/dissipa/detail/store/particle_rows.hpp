#pragma once

#include <array>
#include <cstdint>

#include "dissipa/detail/hdf5/hdf5.hpp"
#include "dissipa/model/configuration.hpp"

// A particle as each format stores it. These layouts are fixed for good, whatever Particle gains.

namespace dissipa {

struct ParticleRow1 {
  std::int64_t id = 0;
  std::array<std::int64_t, 3> position{};
  std::array<std::int64_t, 3> momentum{};
  std::array<std::int32_t, 3> carried{};
  std::int32_t species = 0;

  static h5::Handle type();
  static ParticleRow1 of(const Particle& particle);
  Particle particle() const;
};
static_assert(sizeof(ParticleRow1) == 72);

/// Each particle field that the run uses, the carried impulse too, has a dataset of its own.
struct ParticleRow2 {
  std::int64_t id = 0;
  std::array<std::int64_t, 3> position{};
  std::array<std::int64_t, 3> momentum{};
  std::int64_t species = 0;

  static h5::Handle type();
  static ParticleRow2 of(const Particle& particle);
  Particle particle() const;
};
static_assert(sizeof(ParticleRow2) == 64);

using FieldRow = std::array<std::int64_t, 3>;

}  // namespace dissipa

#include "dissipa/detail/store/particle_rows.hpp"

#include <cstddef>

namespace dissipa {
namespace {

h5::Handle triple_of(hid_t number) {
  const hsize_t three = 3;
  return h5::Handle(H5Tarray_create2(number, 1, &three));
}

template <class Row>
h5::Handle type_with_motion() {
  h5::Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Row)));
  h5::check(H5Tinsert(type, "id", offsetof(Row, id), H5T_NATIVE_INT64));
  h5::check(H5Tinsert(type, "position", offsetof(Row, position), triple_of(H5T_NATIVE_INT64)));
  h5::check(H5Tinsert(type, "momentum", offsetof(Row, momentum), triple_of(H5T_NATIVE_INT64)));
  return type;
}

template <class Row>
Particle particle_of(const Row& row) {
  Particle particle;
  particle.id = row.id;
  particle.position = row.position;
  particle.momentum = row.momentum;
  particle.species = static_cast<std::int32_t>(row.species);
  return particle;
}

}  // namespace

h5::Handle ParticleRow1::type() {
  using Row = ParticleRow1;
  h5::Handle type = type_with_motion<Row>();
  h5::check(H5Tinsert(type, "carried", offsetof(Row, carried), triple_of(H5T_NATIVE_INT32)));
  h5::check(H5Tinsert(type, "species", offsetof(Row, species), H5T_NATIVE_INT32));
  return type;
}

ParticleRow1 ParticleRow1::of(const Particle& particle) {
  return {particle.id, particle.position, particle.momentum, particle.carried, particle.species};
}

Particle ParticleRow1::particle() const {
  Particle particle = particle_of(*this);
  particle.carried = carried;
  return particle;
}

h5::Handle ParticleRow2::type() {
  h5::Handle type = type_with_motion<ParticleRow2>();
  h5::check(H5Tinsert(type, "species", offsetof(ParticleRow2, species), H5T_NATIVE_INT64));
  return type;
}

ParticleRow2 ParticleRow2::of(const Particle& particle) {
  return {particle.id, particle.position, particle.momentum, particle.species};
}

Particle ParticleRow2::particle() const { return particle_of(*this); }

}  // namespace dissipa

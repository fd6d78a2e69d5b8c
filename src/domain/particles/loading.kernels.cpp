#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/domain/domain.hpp"

// Between the particles of a configuration and those of a running domain.

DISSIPA_KERNELS_BEGIN

namespace {

/// A CPU wants pieces that stay in its cache, and a GPU few copies.
constexpr std::size_t kLoadingPiece = kGpuLayout ? 1 << 14 : 1 << 8;

std::vector<SpeciesConstants> species_constants(const Model& model, double unit) {
  std::vector<SpeciesConstants> constants;
  for (const Species& species : model.species) {
    const double per_unit = species.frozen ? 0 : unit / species.mass;
    const std::uint32_t mobile = species.frozen ? 0 : ~0U;
    constants.push_back(
        {to_float4(per_unit, per_unit, per_unit), Word4{mobile, mobile, mobile, 0},
         static_cast<float>(species.mass),
         std::llrint(species.mass * model.flow.shear_rate * model.box.length[2] / unit)});
  }
  constants.resize(std::size_t{1} << species_bits(model));
  return constants;
}

}  // namespace

void Domain::load(Configuration configuration, const Topology& topology) {
  global = configuration.global;
  const std::vector<Particle> owned =
      comm_.route(std::move(configuration.particles), [this](const Particle& particle) {
        return decomposition_.owner(site_of(particle.position, 0));
      });
  if (comm_.max(static_cast<std::int64_t>(owned.size())) > kMaxParticlesPerRank) {
    throw InputError("system.particles: one rank would hold more than " +
                     std::to_string(kMaxParticlesPerRank) + " particles; use more ranks");
  }
  bonds_ = distribute_bonds(model(), topology, owned, decomposition_, comm_);

  particles.count = static_cast<Index>(owned.size());
  particles.tag_shift = species_bits(model());
  particles.species.upload(species_constants(model(), global.momentum_unit));
  particles.faults.upload(std::vector<std::int64_t>(kFaultKinds, kNoFault));
  State* state = particles.state.fit(owned.size());
  Word4* carried =
      carries_impulse(settings_.scheme.integrator) ? particles.carried.fit(owned.size()) : nullptr;
  std::int64_t last_tag = 0;
  for (std::size_t first = 0; first < owned.size(); first += kLoadingPiece) {
    std::vector<State> states(std::min(kLoadingPiece, owned.size() - first));
    std::vector<Word4> impulses(states.size());
    for (std::size_t k = 0; k < states.size(); ++k) {
      const Particle& particle = owned[first + k];
      for (int axis = 0; axis < 3; ++axis) {
        states[k].position[axis] = particle.position[axis];
        states[k].momentum[axis] = particle.momentum[axis];
        impulses[k][axis] = particle.carried[axis];
      }
      const std::int64_t tag = particle.id << particles.tag_shift | particle.species;
      last_tag = std::max(last_tag, tag);
      states[k].position[3] = tag;
      states[k].momentum[3] = bond_graph() != nullptr ? bond_graph()->slot_of(particle.id) : 0;
    }
    copy_to_device(state + first, states.data(), states.size() * sizeof(State));
    if (carried != nullptr)
      copy_to_device(carried + first, impulses.data(), impulses.size() * sizeof(Word4));
  }
  particles.has_wide_tags = comm_.max(last_tag) >> 32 != 0;
}

void Domain::copy_particles(std::size_t first, std::size_t count, Particle* out) const {
  const bool with_carried = carries_impulse(settings_.scheme.integrator);
  for (std::size_t done = 0; done < count; done += kLoadingPiece) {
    const std::size_t size = std::min(kLoadingPiece, count - done);
    const std::vector<State> states = particles.state.download(size, first + done);
    const std::vector<Word4> impulses =
        with_carried ? particles.carried.download(size, first + done) : std::vector<Word4>(size);
    for (std::size_t k = 0; k < size; ++k) {
      Particle& particle = out[done + k];
      const std::uint64_t tag = states[k].position[3];
      particle.id = static_cast<std::int64_t>(tag >> particles.tag_shift);
      particle.species = static_cast<std::int32_t>(tag & ((1U << particles.tag_shift) - 1));
      for (int axis = 0; axis < 3; ++axis) {
        particle.position[axis] = static_cast<Coordinate>(states[k].position[axis]);
        particle.momentum[axis] = static_cast<std::int64_t>(states[k].momentum[axis]);
        particle.carried[axis] = static_cast<std::int32_t>(impulses[k][axis]);
      }
    }
  }
}

DISSIPA_KERNELS_END

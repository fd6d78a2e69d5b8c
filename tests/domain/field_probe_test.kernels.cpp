#include "domain/field_probe.hpp"

#include "dissipa/detail/domain/domain.hpp"

DISSIPA_KERNELS_BEGIN

test::FieldCount probe_field(const test::System& system, int steps) {
  const Communicator comm;
  Configuration start{comm.is_root() ? system.particles : std::vector<Particle>(), system.global};
  for (Particle& particle : start.particles) {
    const auto id = static_cast<std::int32_t>(particle.id);
    particle.carried = {id, -id, 7};
  }
  const ParticleField field = {"probe", &Particle::carried, nullptr, /*on_ghosts=*/true};
  Domain domain(system.settings, start, {}, {field}, comm);

  test::FieldCount found;
  for (int step = 0; step < steps; ++step) {
    const ParticleView particles = domain.view();
    domain.drift(
        Duration::whole_step, KOKKOS_LAMBDA(Group i) { return particles.velocity(i); });
    domain.rebuild();
    const Index count = domain.count() + domain.particles.ghost_count;
    const std::vector<Word4> sites = domain.particles.sites.download(count);
    const std::vector<Word4> values = domain.particles.values_of(field).records.download(count);
    for (Index i = 0; i < count; ++i) {
      const std::uint32_t id = sites[i][3];
      found.wrong += values[i][0] == id && values[i][1] == 0 - id && values[i][2] == 7 ? 0 : 1;
    }
    found.ghosts += domain.particles.ghost_count;
  }
  return {comm.sum(found.ghosts), comm.sum(found.wrong)};
}

DISSIPA_KERNELS_END

// Outside the kernels, so that it runs on any CPU.
namespace dissipa::DISSIPA_UNIT {
[[maybe_unused]] const bool has_field_probe =
    test::field_probes().emplace(VectorUnit::DISSIPA_UNIT, probe_field).second;
}

#include <fmt/format.h>

#include <algorithm>

#include "dissipa/core/error.hpp"
#include "dissipa/detail/builder/velocities.hpp"
#include "dissipa/detail/core/exact_math.hpp"
#include "dissipa/detail/input/sections.hpp"
#include "dissipa/detail/parallel/lookup.hpp"
#include "dissipa/detail/store/checkpoint_start.hpp"

namespace dissipa {
namespace {

void offer_stored_coefficients(const Model& stored, const std::string& path, Keys& keys) {
  const auto offer = [&](const std::string& key, double value) {
    keys.offer(key, number_text(value), path);
  };
  for (std::size_t i = 0; i < stored.species.size(); ++i) {
    const Species& species = stored.species[i];
    offer("species." + species.name + ".mass", species.mass);
    keys.offer("species." + species.name + ".frozen", species.frozen ? "yes" : "no", path);
    for (std::size_t j = i; j < stored.species.size(); ++j) {
      const std::string pair = "pair." + species.name + "-" + stored.species[j].name;
      offer(pair + ".a", stored.pair(i, j).a);
      offer(pair + ".gamma", stored.pair(i, j).gamma);
      offer(pair + ".cutoff", stored.pair(i, j).cutoff);
    }
  }
  keys.offer("pair.exclude", stored.exclude == 0 ? "none" : fmt::format("1-{}", stored.exclude + 1),
             path);
  for (const BondType& type : stored.bond_types) {
    const std::string bond = "bond." + type.name;
    keys.offer(bond + ".style", type.style == BondStyle::fene ? "fene" : "harmonic", path);
    offer(bond + ".k", type.k);
    offer(bond + ".r0", type.r0);
    if (type.style == BondStyle::fene) offer(bond + ".r-max", type.r_max);
  }
  for (const AngleType& type : stored.angle_types) {
    const std::string angle = "angle." + type.name;
    keys.offer(angle + ".style", type.style == AngleStyle::cosine ? "cosine" : "harmonic", path);
    offer(angle + ".k", type.k);
    keys.offer(angle + ".theta0", fmt::format("{:.15g}", type.theta0 / kPi * 180), path);
  }
}

void notice_what_is_not_inherited(const Model& stored, Keys& keys) {
  std::vector<std::string> lost;
  if (stored.kT != 1 && keys.find("system.kT") == nullptr)
    lost.push_back("kT = " + number_text(stored.kT));
  if (stored.walls && keys.find("walls.axis") == nullptr) lost.emplace_back("walls");
  if (stored.trap_k != 0 && keys.find("trap.k") == nullptr) lost.emplace_back("a trap");
  if (stored.is_driven() && !keys.has_section("flow") && !keys.has_section("walls"))
    lost.emplace_back("a driven flow");
  if (lost.empty()) return;
  keys.notice("the run of system.start had " + listed(lost, "and") +
              ", which a new run does not inherit");
}

// The stored momenta would give such a species another temperature.
bool changes_inertia(const Keys& keys, const Species& stored) {
  const Value* mass = keys.find("species." + stored.name + ".mass");
  const Value* frozen = keys.find("species." + stored.name + ".frozen");
  return (mass != nullptr && mass->number(Sign::positive) != stored.mass) ||
         (frozen != nullptr && frozen->flag() != stored.frozen);
}

void arrange_by_id(std::vector<Particle>& particles, const BlockPartition& blocks,
                   const Communicator& comm) {
  particles =
      comm.route(std::move(particles), [&blocks](const Particle& p) { return blocks.owner(p.id); });
  std::sort(particles.begin(), particles.end(),
            [](const Particle& a, const Particle& b) { return a.id < b.id; });
}

template <class Link>
void refuse_links_through_walls(const std::vector<Link>& links, const std::vector<Particle>& block,
                                const BlockPartition& blocks, const Value& walls,
                                const Communicator& comm) {
  constexpr std::size_t kBeads = std::tuple_size_v<decltype(Link::beads)>;
  Coordinate previous = 0;
  look_up(
      kBeads * links.size(),
      [&links](std::size_t i) { return links[i / kBeads].beads[i % kBeads]; },
      [&blocks](std::int64_t id) { return blocks.owner(id); },
      [&block](std::int64_t id) { return block[id - block.front().id].position[2]; },
      [&](std::size_t i, Coordinate z) {
        if (i % kBeads > 0 && std::abs(z - previous) > kBoxPeriod / 2) {
          walls.fail(
              "a molecule of system.start crosses the box along z, where the walls would stand");
        }
        previous = z;
      },
      comm);
}

}  // namespace

void take_stored_system(const Model& stored, Model& model) {
  model.box = stored.box;
  model.species = stored.species;
  model.bond_types = stored.bond_types;
  model.angle_types = stored.angle_types;
  model.bond_count = stored.bond_count;
  model.angle_count = stored.angle_count;
  model.flow.start_offset = stored.flow.start_offset;
  model.flow.start_shear_rate = stored.flow.start_shear_rate;
}

StartMaker read_checkpoint_as_start(Keys& keys, const std::string& path, Model& model,
                                    const Communicator& comm) {
  const Model stored = read_checkpoint_model(path, comm);
  take_stored_system(stored, model);
  offer_stored_coefficients(stored, path, keys);
  notice_what_is_not_inherited(stored, keys);
  const bool redraws = std::any_of(stored.species.begin(), stored.species.end(),
                                   [&keys](const Species& s) { return changes_inertia(keys, s); });
  if (redraws) {
    keys.notice(
        "a species' mass or freezing differs from system.start, so all velocities are drawn anew");
    model.flow.start_shear_rate = 0;
  }
  const bool adds_walls = has_walls(keys) && !stored.walls;

  return [=, walls = keys.get("walls.axis", "none")](const Settings& settings) {
    Start start = read_checkpoint_start(path, comm);
    std::vector<Particle>& particles = start.configuration.particles;
    const BlockPartition blocks(settings.model.particle_count(), comm.size());
    if (redraws || adds_walls) arrange_by_id(particles, blocks, comm);
    if (redraws) draw_momenta(settings, start.configuration, comm);
    if (adds_walls) {
      for (Particle& particle : particles) particle.position[2] = fraction_of(particle.position[2]);
      refuse_links_through_walls(start.topology.bonds, particles, blocks, walls, comm);
      refuse_links_through_walls(start.topology.angles, particles, blocks, walls, comm);
    }
    return start;
  };
}

}  // namespace dissipa

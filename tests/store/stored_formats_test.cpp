#include "dissipa/core/error.hpp"
#include "dissipa/detail/hdf5/hdf5.hpp"
#include "dissipa/detail/measure/averages.hpp"
#include "dissipa/detail/store/checkpoint.hpp"
#include "dissipa/detail/store/file_identity.hpp"
#include "dissipa/detail/store/stored_json.hpp"
#include "dissipa/forces/styles.hpp"
#include "support/catch.hpp"
#include "support/scratch_folder.hpp"

namespace dissipa {
namespace {

struct ReadState : StateView {
  explicit ReadState(const Configuration& read) : configuration(&read) {}
  GlobalState global() const override { return configuration->global; }
  std::size_t local_count() const override { return configuration->particles.size(); }
  void copy_particles(std::size_t first, std::size_t count, Particle* out) const override {
    std::copy_n(&configuration->particles[first], count, out);
  }

  const Configuration* configuration;
};

Model mixture(std::size_t species) {
  Model model;
  model.species.resize(species, {"A", 1});
  model.pairs.resize(species * species, {25, 4.5, 1});
  for (std::size_t i = 0; i < species; ++i)
    model.pairs[i * species + i].a = 0.1 * static_cast<double>(i);
  return model;
}

std::string refusal(std::string text, const std::string& part, const std::string& replacement) {
  try {
    model_from_json(text.replace(text.rfind(part), part.size(), replacement));
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("a released checkpoint is written again with the same bytes", "[mpi]") {
  const auto [name, format, slabs] = GENERATE(table<std::string, int, int>(
      {{"format1", 1, 0}, {"format1_sheared", 1, 2}, {"format1_walls", 1, 2}, {"format2", 2, 0}}));
  CAPTURE(name);
  const Communicator world;
  const test::ScratchFolder folder;
  const std::string released = DISSIPA_SOURCE_DIR "/tests/app/" + name + "/checkpoint.h5";
  const Checkpoint read = read_checkpoint(released, world);
  Settings settings;
  settings.model = read.model;
  settings.scheme.integrator = Integrator::dpd_vv;
  Averages averages(read.record.observable_names, slabs);
  if (world.is_root()) averages.load(read.statistics);
  write_checkpoint(folder / "c.h5", settings, read.record, averages.save(),
                   ReadState(read.start.configuration), read.start.topology, world);

  // The record holds the checksums of the model and of every array.
  RunRecord again = read_checkpoint(folder / "c.h5", world).record;
  again.checksums[kInputDataset] = read.record.checksums.at(kInputDataset);
  CHECK(record_to_json(again) ==
        h5::File(released, h5::File::Mode::read, world).read_text("/state/record"));
  CHECK(h5::File(folder / "c.h5", h5::File::Mode::read, world).number("dissipa_format") == format);
}

TEST_CASE("a model takes format 2 only if format 1 cannot hold it") {
  Model model = mixture(256);
  model.bond_types = {{"a", BondStyle::harmonic}, {"b", BondStyle::fene}};
  model.angle_types = {{"a", AngleStyle::harmonic}, {"b", AngleStyle::cosine}};
  CHECK(model_format(model) == 1);
  SECTION("more species") { model = mixture(257); }
  SECTION("a bond style") {
    model.bond_types[1].style = static_cast<BondStyle>(find_style("bond", "morse").value_or(0));
  }
  SECTION("an angle style") {
    model.angle_types[1].style =
        static_cast<AngleStyle>(find_style("angle", "cosine/squared").value_or(0));
  }
  SECTION("a pair term") { model.pair_terms.push_back({"morse", {}}); }
  CHECK(model_format(model) == 2);
}

TEST_CASE("the stored model grows with the species, not with their pairs") {
  constexpr std::size_t kSpecies = 2000;
  Model model = mixture(kSpecies);
  model.pairs[7].cutoff = model.pairs[7 * kSpecies].cutoff = 0.9;
  model.pairs[8].gamma = model.pairs[8 * kSpecies].gamma = 9;
  const std::string text = model_to_json(model);
  CHECK(text.size() < 200 * kSpecies);
  const Model read = model_from_json(text);
  CHECK(std::equal(read.pairs.begin(), read.pairs.end(), model.pairs.begin(), model.pairs.end(),
                   [](const PairCoefficients& p, const PairCoefficients& q) {
                     return p.a == q.a && p.gamma == q.gamma && p.cutoff == q.cutoff;
                   }));
}

TEST_CASE("a stored style that the program lacks is refused by name") {
  const auto stored = [](const std::string& name) {
    return h5::File(DISSIPA_SOURCE_DIR "/tests/app/" + name + "/checkpoint.h5",
                    h5::File::Mode::read, Communicator(MPI_COMM_SELF))
        .read_text(kModelDataset);
  };
  const std::string first = stored("format1_sheared");
  CHECK(refusal(first, "fene", "morse") == "format 1 has no bond style 'morse'");
  CHECK(refusal(first, "cosine", "table") == "format 1 has no angle style 'table'");
  const std::string second = stored("format2");
  CHECK(refusal(second, "fene", "quartic") == "this program has no bond style 'quartic'");
  CHECK(refusal(second, "cosine/squared", "table") == "this program has no angle style 'table'");
  CHECK(refusal(second, "morse", "yukawa") == "this program has no pair style 'yukawa'");
  CHECK(refusal(second, "r-max", "limit") ==
        "this program's bond style 'fene' has other parameters");
}

}  // namespace dissipa

#include <cstdlib>
#include <random>

#include "support/input_fixture.hpp"

// Seeded mutations of valid files. Each must be refused with an InputError, or give a sound start.
// DISSIPA_FUZZ_ROUNDS makes the search longer.

namespace dissipa::input_test {
namespace {

int fuzz_rounds() {
  const char* asked = std::getenv("DISSIPA_FUZZ_ROUNDS");
  return asked != nullptr ? std::stoi(asked) : 400;
}

std::string mutated(std::string text, std::mt19937_64& random) {
  static const std::vector<std::string> splinters = {"0",
                                                     "-1",
                                                     "1",
                                                     "2",
                                                     "7",
                                                     "1e15",
                                                     "1e-15",
                                                     "1e308",
                                                     "1e-320",
                                                     "nan",
                                                     "9223372036854775807",
                                                     "-9223372036854775808",
                                                     "4611686018427387904",
                                                     "\n",
                                                     "\r",
                                                     " ",
                                                     ",",
                                                     ".",
                                                     "-",
                                                     "#",
                                                     ";",
                                                     "=",
                                                     "\"",
                                                     "'",
                                                     "[",
                                                     "]",
                                                     "(",
                                                     ")",
                                                     "*",
                                                     ":",
                                                     "\xFF\xFE",
                                                     "\xC3",
                                                     "\u00A0",
                                                     std::string(1, '\0'),
                                                     "rest",
                                                     "none",
                                                     "yes",
                                                     "z",
                                                     "outside",
                                                     "sphere 1 1 1 1e-3",
                                                     "sphere 1 1 1 1e300",
                                                     "bilayer",
                                                     "fene",
                                                     "gjf",
                                                     "Atoms",
                                                     "Bonds",
                                                     "A",
                                                     "1h"};
  const auto below = [&random](std::size_t count) { return random() % count; };
  const auto start_of = [&](const char* separators) {
    return text.find_last_of(separators, below(text.size())) + 1;
  };
  for (std::size_t edits = 1 + below(3); edits > 0 && !text.empty(); --edits) {
    const std::string& splinter = splinters[below(splinters.size())];
    const std::size_t kind = below(8);
    const std::size_t at =
        kind < 3 ? start_of(" \n") : (kind < 5 ? start_of("\n") : below(text.size()));
    if (kind < 3) text.replace(at, text.find_first_of(" \n", at) - at, splinter);
    if (kind == 3) text.erase(at, text.find('\n', at) - at);
    if (kind == 4) text.insert(start_of("\n"), text.substr(at, text.find('\n', at) - at) + "\n");
    if (kind == 5) text.insert(at, splinter);
    if (kind == 6) text[at] = static_cast<char>(random());
    if (kind == 7) text.erase(at, 1 + below(4));
  }
  return text;
}

// Whether the input was accepted.
bool check_refused_or_sound(const Folder& folder, const std::string& text) {
  Input input;
  Start start;
  try {
    input = folder.read(text);
    if (input.settings.model.particle_count() > 20000) return true;
    start = input.make_start();
  } catch (const InputError& error) {
    const std::string message = error.what();
    CAPTURE(message);
    REQUIRE(message.find("dissipa-input-") != std::string::npos);  // it names a file
    REQUIRE(message.find('\n') == std::string::npos);
    return false;
  }
  const Model& model = input.settings.model;
  const std::int64_t count = model.particle_count();
  REQUIRE(static_cast<std::int64_t>(start.configuration.particles.size()) == count);
  REQUIRE(static_cast<std::int64_t>(start.topology.bonds.size()) == model.bond_count);
  REQUIRE(static_cast<std::int64_t>(start.topology.angles.size()) == model.angle_count);
  REQUIRE(std::all_of(start.topology.bonds.begin(), start.topology.bonds.end(), [&](const Bond& b) {
    return b.beads[0] != b.beads[1] && std::min(b.beads[0], b.beads[1]) >= 0 &&
           std::max(b.beads[0], b.beads[1]) < count &&
           b.type < static_cast<std::int64_t>(model.bond_types.size());
  }));
  CAPTURE(resolved_text(input));
  REQUIRE((numbers_of(folder.read(resolved_text(input)).make_start()) == numbers_of(start)));
  return true;
}

}  // namespace

TEST_CASE("mutated input files are refused or sound", "[fuzz]") {
  const std::string valid =
      "[system]\nbox = 4 4 6\nparticles = 60\nkT = 1\nseed = 3\n[species.W]\ncount = rest\nmass = "
      "2\n"
      "region = outside z 2 4\n[species.F]\ncount = 3\nfrozen = yes\nregion = sphere 1 1 1 1\n"
      "[molecule.m]\ncount = 3\nchain = A2 [B (A2)]2\nregion = z 2 4\nlayout = random\n"
      "[pair]\na = 25\nsigma = 3\ncutoff = 1\n[pair.A-B]\na = 40\n[bond]\nstyle = harmonic\nk = "
      "4\nr0 = 0.5\nr-max = 1\n"
      "[angle.A-A-B]\nk = 2\n[walls]\naxis = z\n[run]\nintegrator = dpd-vv\ndt = 0.05\ntime = "
      "10\nwall-time = 1-2:30\n"
      "[output]\ndir = \"a b\"\ncheckpoint-every = 5min\n";
  const Folder folder;
  REQUIRE(check_refused_or_sound(folder, valid));
  std::mt19937_64 random(1);
  int accepted = 0;
  for (int round = 0; round < fuzz_rounds(); ++round) {
    const std::string text = mutated(valid, random);
    CAPTURE(round, text);
    accepted += check_refused_or_sound(folder, text) ? 1 : 0;
  }
  CHECK(accepted > fuzz_rounds() / 50);
}

TEST_CASE("mutated data files are refused or sound", "[fuzz]") {
  const Folder folder;
  std::mt19937_64 random(2);
  int accepted = 0;
  for (int round = 0; round < fuzz_rounds(); ++round) {
    const std::string data = mutated(kSmallData, random);
    CAPTURE(round, data);
    folder.write("s.data", data);
    accepted += check_refused_or_sound(folder, kFromData) ? 1 : 0;
  }
  CHECK(accepted > fuzz_rounds() / 50);
}

}  // namespace dissipa::input_test

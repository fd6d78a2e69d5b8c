#include "dissipa/app/program.hpp"
#include "dissipa/forces/styles.hpp"

DISSIPA_DECLARE_STYLES(quartic_bonds)

int main(int argc, char** argv) {
  dissipa::add_quartic_bonds();
  return dissipa::run_program(argc, argv);
}

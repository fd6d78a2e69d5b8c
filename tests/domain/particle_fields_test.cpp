#include "domain/field_probe.hpp"
#include "support/checks.hpp"

namespace dissipa::test {

TEST_CASE("a field follows its particle through the sort, migration and the halo", "[mpi]") {
  System system = System({5, 5, 5}).use(Integrator::dpd_de, 0.5).fill(400);
  system.model().flow.shear_rate = 0.1;  // so that one rank has ghosts too
  for (const VectorUnit unit : usable_vector_units()) {
    const FieldCount found = field_probes().at(unit)(system, 10);
    CHECK(found.ghosts > 0);
    CHECK(found.wrong == 0);
  }
}

}  // namespace dissipa::test

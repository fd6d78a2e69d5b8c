#include "dissipa/detail/app/resources.hpp"

#include <cmath>
#include <fstream>

#include "support/catch.hpp"
#include "support/scratch_folder.hpp"
#include "support/system.hpp"

#include "dissipa/detail/engine/capacity.hpp"

namespace dissipa {

TEST_CASE("the memory limit is the tightest of a control group and its ancestors") {
  const test::ScratchFolder root;
  const auto put = [&](const std::string& name, const char* text) {
    std::filesystem::create_directories(std::filesystem::path(root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  CHECK(std::isinf(control_group_memory(root / "")));

  put("proc/self/cgroup", "0::/slurm/job_7/task_0\n");
  put("sys/fs/cgroup/slurm/job_7/task_0/memory.max", "max\n");
  put("sys/fs/cgroup/slurm/job_7/memory.max", "4000\n");
  put("sys/fs/cgroup/slurm/memory.max", "9000\n");
  CHECK(control_group_memory(root / "") == 4000);

  put("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job\n");
  put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "3000\n");
  CHECK(control_group_memory(root / "") == 3000);
}

TEST_CASE("more particles than a rank can number are refused, until there are ranks enough") {
  Settings settings = test::System({1000, 1000, 1000}, 2).settings;
  settings.model.species[0].count = 3'000'000'000;
  CHECK_THROWS_WITH(require_countable(settings, 29),
                    "system.particles: each rank would hold 1.03e+08 particles, but can index only "
                    "1e+08; use more ranks");
  CHECK_NOTHROW(require_countable(settings, 30));
  settings.model.species[0].count = (std::int64_t{1} << 39) + 1;
  CHECK_THROWS_WITH(
      require_countable(settings, 1 << 30),
      "system.particles: with 2 species, at most 549755813888 particles are possible");
}

}  // namespace dissipa

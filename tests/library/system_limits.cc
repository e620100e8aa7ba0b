#include <lbrfd/driver/machine/system_limits.h>

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <fstream>

namespace
{
  using namespace lbrfd;
  namespace fs = std::filesystem;

  constexpr double mib = 1 << 20;

  /// A made-up /proc and /sys, outside any SLURM job.
  class Limits : public testing::Test
  {
  protected:
    void
    SetUp() override
    {
      TearDown();
    }

    void
    TearDown() override
    {
      fs::remove_all(root);
      for (const char *name :
           {"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE", "SLURM_CPUS_PER_TASK"})
        unsetenv(name);
    }

    void
    write(const std::string &path, const std::string &line) const
    {
      fs::create_directories((root / path).parent_path());
      std::ofstream(root / path, std::ios::app) << line << '\n';
    }

    void
    join_v2(const std::string &group) const
    {
      write("proc/self/cgroup", "0::" + group);
      write("proc/self/mountinfo", "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw");
    }

    void
    join_v1(const std::string &controllers, const std::string &group, const std::string &top = "/")
    {
      write("proc/self/cgroup", "4:" + controllers + ':' + group);
      write("proc/self/mountinfo",
            "40 36 0:36 " + top + " /cg/" + controllers + " rw - cgroup cgroup rw," + controllers);
    }

    SystemLimits
    read(const unsigned int n_ranks = 1) const
    {
      return read_system_limits(n_ranks, root);
    }

    const fs::path root = fs::temp_directory_path() / ("lbrfd-limits-" + std::to_string(getpid()));
  };

  TEST_F(Limits, UnlimitedGroupsLeaveTheMachine)
  {
    EXPECT_EQ(read().bytes.origin, "the machine");
    join_v2("/a");
    write("sys/fs/cgroup/a/memory.max", "max");
    write("sys/fs/cgroup/a/cpu.max", "max 100000");
    join_v1("memory", "/");
    write("cg/memory/memory.limit_in_bytes", "9223372036854771712");
    join_v1("cpu", "/");
    write("cg/cpu/cpu.cfs_quota_us", "-1");
    write("cg/cpu/cpu.cfs_period_us", "100000");
    EXPECT_EQ(read().bytes.origin, "the machine");
    EXPECT_TRUE(std::isinf(read().cores.value));
  }

  TEST_F(Limits, TheTightestAncestorOfV2Counts)
  {
    join_v2("/job/step/task");
    write("sys/fs/cgroup/job/memory.max", "3000000");
    write("sys/fs/cgroup/job/step/memory.max", "5000000");
    write("sys/fs/cgroup/job/step/cpu.max", "250000 100000");
    write("sys/fs/cgroup/job/step/task/memory.max", "max");
    write("sys/fs/cgroup/other/memory.max", "1000");
    EXPECT_EQ(read().bytes.value, 3e6);
    EXPECT_EQ(read().bytes.origin, "the control group");
    EXPECT_EQ(read().cores.value, 2.5);

    write("sys/fs/cgroup/job/step/task/memory.high", "2000000");
    EXPECT_EQ(read(2).bytes.value, 1e6);
    EXPECT_EQ(read(2).cores.value, 1.25);
  }

  TEST_F(Limits, EachControllerOfV1HasItsOwnGroup)
  {
    join_v1("cpuset", "/elsewhere");
    join_v1("cpu,cpuacct", "/batch/7");
    join_v1("memory", "/slurm/job:7/step");
    write("cg/memory/slurm/job:7/memory.limit_in_bytes", "4000000");
    write("cg/cpu,cpuacct/batch/cpu.cfs_quota_us", "150000");
    write("cg/cpu,cpuacct/batch/cpu.cfs_period_us", "50000");
    EXPECT_EQ(read().bytes.value, 4e6);
    EXPECT_EQ(read().cores.value, 3);
  }

  TEST_F(Limits, AContainerMountsPartOfTheTree)
  {
    join_v1("memory", "/pods/my pod/app", "/pods/my\\040pod");
    write("cg/memory/app/memory.limit_in_bytes", "4000000");
    EXPECT_EQ(read().bytes.value, 4e6);
    write("cg/memory/memory.stat", "cache 12\nhierarchical_memory_limit 3000000\ntotal_cache 12");
    EXPECT_EQ(read().bytes.value, 3e6);
  }

  TEST_F(Limits, TheMountOfAnotherGroupIsIgnored)
  {
    join_v1("memory", "/ours", "/theirs");
    write("cg/memory/memory.limit_in_bytes", "1000");
    EXPECT_EQ(read().bytes.origin, "the machine");
  }

  TEST_F(Limits, SlurmIsSharedAmongTheRanks)
  {
    setenv("SLURM_CPUS_ON_NODE", "8", 1);
    setenv("SLURM_MEM_PER_CPU", "10", 1);
    EXPECT_EQ(read(2).bytes.value, 40 * mib);
    EXPECT_EQ(read(2).bytes.origin, "the SLURM job");
    EXPECT_EQ(read(2).cores.value, 4);

    setenv("SLURM_MEM_PER_NODE", "60", 1);
    setenv("SLURM_CPUS_PER_TASK", "3", 1);
    EXPECT_EQ(read(2).bytes.value, 30 * mib);
    EXPECT_EQ(read(2).cores.value, 3);
  }

  TEST_F(Limits, SlurmGivesEachRankACore)
  {
    setenv("SLURM_CPUS_ON_NODE", "1", 1);
    setenv("SLURM_MEM_PER_CPU", "10", 1);
    EXPECT_EQ(read(4).bytes.value, 10 * mib);
  }

  TEST_F(Limits, SlurmValuesThatAreNoLimitAreIgnored)
  {
    for (const char *text : {"0", "", "-5", "4G", "many"})
      {
        setenv("SLURM_MEM_PER_NODE", text, 1);
        EXPECT_EQ(read().bytes.origin, "the machine") << text;
      }
  }
} // namespace

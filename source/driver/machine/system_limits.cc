#include <lbrfd/driver/machine/system_limits.h>

#include <deal.II/base/exceptions.h>

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <vector>

namespace lbrfd
{
  namespace
  {
    namespace fs = std::filesystem;

    /// SLURM's variables count memory in MiB.
    constexpr double slurm_unit = 1 << 20;

    /// The number that follows `key` in a file, or its first word. Zero if there is none ("max").
    double
    number_in(const fs::path &path, const std::string &key = "")
    {
      std::ifstream file(path);
      for (std::string word; word != key && file >> word;)
        ;
      double number = 0;
      return file >> number ? number : 0;
    }

    /// Zero if the variable is not set to a number.
    double
    number_in_environment(const char *name)
    {
      const char *text   = std::getenv(name);
      char       *end    = nullptr;
      const long  number = text == nullptr ? 0 : std::strtol(text, &end, 10);
      return number > 0 && *end == '\0' ? number : 0;
    }

    bool
    lists(const std::string &list, const std::string &item)
    {
      return (',' + list + ',').find(',' + item + ',') != std::string::npos;
    }

    /// The table of mounts writes a space or a backslash as \040 or \134.
    fs::path
    unescape(std::string text)
    {
      for (auto i = text.find('\\'); i != std::string::npos; i = text.find('\\', i + 1))
        text.replace(i, 4, 1, char(std::strtol(text.substr(i + 1, 3).c_str(), nullptr, 8)));
      return text;
    }

    /// This process's group under a controller of v1, or under v2 if `controller` is empty.
    fs::path
    own_group(const fs::path &root, const std::string &controller)
    {
      std::ifstream file(root / "proc/self/cgroup");
      for (std::string number, controllers, group; std::getline(file, number, ':') &&
                                                   std::getline(file, controllers, ':') &&
                                                   std::getline(file, group);)
        if (lists(controllers, controller))
          return group;
      return {};
    }

    /// The folders of that group and of those of its ancestors that are mounted.
    std::vector<fs::path>
    group_folders(const fs::path &root, const std::string &controller)
    {
      const fs::path        group = own_group(root, controller);
      std::vector<fs::path> folders;
      std::ifstream         mounts(root / "proc/self/mountinfo");
      for (std::string line; std::getline(mounts, line);)
        {
          std::istringstream words(line);
          std::string        word, top_group, mount_point, type, options;
          words >> word >> word >> word >> top_group >> mount_point;
          while (words >> word && word != "-")
            ;
          words >> type >> word >> options;
          if (controller.empty() ? type != "cgroup2" :
                                   type != "cgroup" || !lists(options, controller))
            continue;

          // A container mounts only its own part of the tree.
          const fs::path below = group.lexically_relative(unescape(top_group));
          if (below.empty() || *below.begin() == "..")
            continue;
          folders.push_back(root / unescape(mount_point).relative_path());
          for (const fs::path &name : below)
            folders.push_back(folders.back() / name);
        }
      return folders;
    }

    void
    heed_control_groups(SystemLimits &limits, const fs::path &root)
    {
      const std::string origin = "the control group";
      for (const fs::path &folder : group_folders(root, ""))
        {
          // Above memory.high a process is not killed, but all but stopped.
          for (const char *name : {"memory.max", "memory.high"})
            limits.bytes.tighten(number_in(folder / name), origin);
          if (double quota = 0, period = 0; std::ifstream(folder / "cpu.max") >> quota >> period)
            limits.cores.tighten(quota / period, origin);
        }
      for (const fs::path &folder : group_folders(root, "memory"))
        {
          limits.bytes.tighten(number_in(folder / "memory.limit_in_bytes"), origin);
          // This covers the ancestors that a container cannot see.
          limits.bytes.tighten(number_in(folder / "memory.stat", "hierarchical_memory_limit"),
                               origin);
        }
      for (const fs::path &folder : group_folders(root, "cpu"))
        if (const double period = number_in(folder / "cpu.cfs_period_us"); period > 0)
          limits.cores.tighten(number_in(folder / "cpu.cfs_quota_us") / period, origin);
    }

    /// Not every cluster enforces a job's request by control groups: some watch it and kill it.
    void
    heed_slurm(SystemLimits &limits, const unsigned int n_ranks)
    {
      const std::string origin   = "the SLURM job";
      const double      per_task = number_in_environment("SLURM_CPUS_PER_TASK");

      // Under mpirun, SLURM_CPUS_ON_NODE may count only the cores of its helper on this node.
      double n_cores = number_in_environment("SLURM_CPUS_ON_NODE");
      if (n_cores > 0 && n_cores < n_ranks)
        n_cores = n_ranks * std::max(per_task, 1.);

      limits.cores.tighten(n_cores, origin);
      limits.cores.tighten(n_ranks * per_task, origin);
      limits.bytes.tighten(slurm_unit * number_in_environment("SLURM_MEM_PER_NODE"), origin);
      limits.bytes.tighten(slurm_unit * number_in_environment("SLURM_MEM_PER_CPU") * n_cores,
                           origin);
    }
  } // namespace

  void
  Limit::tighten(const double bound, const std::string &its_origin)
  {
    if (bound > 0 && bound < value)
      *this = {bound, its_origin};
  }

  SystemLimits
  read_system_limits(const unsigned int n_ranks_on_machine, const fs::path &root)
  {
    Assert(n_ranks_on_machine > 0, dealii::ExcMessage("This rank is on the machine."));
    SystemLimits limits;
    limits.bytes.tighten(double(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGE_SIZE), "the machine");
    heed_control_groups(limits, root);
    heed_slurm(limits, n_ranks_on_machine);
    limits.bytes.value /= n_ranks_on_machine;
    limits.cores.value /= n_ranks_on_machine;
    return limits;
  }
} // namespace lbrfd

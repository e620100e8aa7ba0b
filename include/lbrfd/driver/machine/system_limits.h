#pragma once

#include <filesystem>
#include <limits>
#include <string>

namespace lbrfd
{
  /// The tightest of the bounds on one resource.
  struct Limit
  {
    /// Takes the bound if it is positive and tighter.
    void
    tighten(double bound, const std::string &its_origin);

    double value = std::numeric_limits<double>::infinity();

    /// Who sets it, for messages: "the SLURM job".
    std::string origin;
  };

  /// What one rank may use.
  struct SystemLimits
  {
    Limit bytes;

    /// A quota of processor time may be a fraction of a core.
    Limit cores;
  };

  /**
   * One rank's equal share of what the machine's memory, the control groups (v1 and v2, with their
   * ancestors) and a SLURM job allow. `root` is the folder that holds `proc` and `sys`.
   */
  SystemLimits
  read_system_limits(unsigned int n_ranks_on_machine, const std::filesystem::path &root = "/");
} // namespace lbrfd

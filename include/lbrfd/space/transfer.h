#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /**
   * The L2 projection between two refinements of one coarse mesh, which keeps the mass. The meshes
   * may differ by any number of levels, and be spread over the ranks in any way.
   */
  class Transfer
  {
  public:
    /// Both must outlive this. All ranks use it together.
    Transfer(const Discretization &from, const Discretization &to);

    BlockVector
    operator()(const BlockVector &y) const;

  private:
    Vector
    project(const Vector &u) const;

    /// An old cell, and a new one that overlaps it. The children lead from the
    /// coarser to the finer.
    struct Overlap
    {
      unsigned int              old_cell;
      bool                      is_coarsened;
      std::vector<unsigned int> children;
    };

    /// The same pair, as the rank of the new cell knows it.
    struct Arrival
    {
      unsigned int new_cell;
      bool         is_coarsened;
    };

    const Discretization &from, &to;
    std::vector<Matrix>   prolongations;

    /// By the rank of the other cell.
    std::map<unsigned int, std::vector<Overlap>> overlaps;
    std::map<unsigned int, std::vector<Arrival>> arrivals;
  };
} // namespace lbrfd

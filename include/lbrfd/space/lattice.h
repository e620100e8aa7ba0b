#pragma once

#include <array>
#include <optional>
#include <set>
#include <vector>

namespace lbrfd
{
  /// A box of equal cells whose axes are those of the coordinates. Side 2 d is its lower one in the
  /// direction d, and side 2 d + 1 its upper one.
  struct Lattice
  {
    std::array<unsigned int, 3> n_cells{1, 1, 1};
    std::array<double, 3>       spacing{1, 1, 1};

    /// The boundary ids on each side. A periodic one has none.
    std::array<std::set<unsigned int>, 6> boundary_ids;

    struct Cell
    {
      std::array<unsigned int, 3> position{};

      /// By their local numbers, for each side.
      std::array<std::optional<unsigned int>, 6> neighbors;
    };

    /// This rank's cells.
    std::vector<Cell> cells;

    double
    cell_volume() const
    {
      return spacing[0] * spacing[1] * spacing[2];
    }
  };

  template <int dim>
  class DGSpace;

  /// Nothing if the mesh is of another kind, or has one dimension, where nothing would be gained.
  template <int dim>
  std::optional<Lattice>
  find_lattice(const DGSpace<dim> &space);
} // namespace lbrfd

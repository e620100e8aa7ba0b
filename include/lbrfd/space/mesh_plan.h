#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /// What a new mesh should achieve, and what it may not exceed.
  struct MeshGoal
  {
    double       error       = 0;
    unsigned int least_level = 0, greatest_level = 0;
    double       most_cells = HUGE_VAL;

    bool may_coarsen = true;
  };

  /// The next mesh, before it is graded.
  struct MeshPlan
  {
    RefinedCells refined;
    double       n_cells = 0;

    /// What the goal's limits allow. One plan adds few levels, so it may take several to get there.
    double error = 0;

    /// Whether it refines any cell of the present mesh.
    bool refines = false;

    bool lacks_cells = false;
  };

  /**
   * Spreads an error evenly over few cells, on the assumption that it falls as h^(k+1). Every rank
   * plans the whole mesh, so that the result does not depend on their number.
   */
  class MeshPlanner
  {
  public:
    /**
     * Takes the square of the error on each of this rank's cells. `travels` has a column for each,
     * with the way that its features will go while the mesh serves, or is empty.
     */
    MeshPlanner(const Discretization &discretization,
                const Array          &squares,
                const Matrix         &travels = {});

    MeshPlan
    operator()(const MeshGoal &goal) const;

  private:
    struct Cell
    {
      CellKey      key;
      unsigned int level;
      double       square;

      /// The level on which a cell in this place would have the error 1.
      double need;

      /// Where the need goes, and how far beyond this cell.
      Coordinates direction;
      double      reach;
    };

    /// Gives the cells ahead of a moving feature its need.
    void
    look_ahead(const Discretization &discretization);

    /// The level that a cell's place gets, if every need is raised by `offset`.
    unsigned int
    level_for(std::size_t cell, double offset, const MeshGoal &goal) const;

    /// The error and the number of cells of that mesh, with at most so many more
    /// levels in any place.
    std::pair<double, double>
    predict(double offset, const MeshGoal &goal, unsigned int most_new_levels) const;

    const CellTree     tree;
    const unsigned int order;
    std::vector<Cell>  cells;

    /// For each cell and each level above it, the greatest need within its ancestor there.
    std::vector<std::vector<float>> needs_of_ancestors;
  };

  /// For each of this rank's cells, the velocity that best explains a change of y as a motion of
  /// its features.
  Matrix
  feature_velocities(const Discretization      &discretization,
                     const BlockVector         &y,
                     const BlockVector         &time_derivative,
                     const std::vector<double> &sizes);
} // namespace lbrfd

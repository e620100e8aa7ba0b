#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /**
   * Products with Laplacian::interior for the coefficient 1 on straight simplices. All cells share a few tables,
   * which stay in the cache, where the matrix of an irregular mesh must be read from memory.
   */
  class SimplexLaplacian
  {
  public:
    /// Whether it applies, and is faster than a matrix that has so many distinct rows.
    static bool
    pays(const FunctionSpace &space, std::size_t n_distinct_rows);

    /// `penalty` gives sigma_I.
    SimplexLaplacian(const Discretization                            &discretization,
                     const std::function<double(const FaceValues &)> &penalty);

    /// y += factor B x, with the ghosts of x.
    void
    operator()(double *y, const double *x, double factor) const;

  private:
    struct Side
    {
      /// Twice the number of the face, plus 0 or 1.
      unsigned int number, cell;

      /// The outward normal in unit coordinates.
      Coordinates normal;

      double measure, penalty;
    };

    /// Sides that lie alike on their cells.
    struct Group
    {
      /// The traces of the basis and of its derivatives by the unit coordinates, one below the other, and the transpose of that.
      std::shared_ptr<const std::array<Matrix, 2>> tables;
      std::vector<Side>                            sides;
    };

    /// The value and the outward slope on each side of a group, as columns of `traces`.
    void
    find_traces(Matrix &traces, const Group &group, const double *x) const;

    void
    add_fluxes(double *y, const Group &group, const Matrix &traces, double factor) const;

    unsigned int dimension, n_unknowns, n_owned_cells;
    Eigen::Index n_traces = 0, n_sides = 0;

    /// For each pair of unit coordinates: the integrals of their derivatives, side by side, and a row with each cell's factor.
    Matrix stiffness, metrics;

    /// For each piece of consecutive cells, by their placement.
    std::vector<std::map<std::uint64_t, Group>> pieces;
  };
} // namespace lbrfd

#pragma once

#include <lbrfd/algebra/dense.h>
#include <lbrfd/space/function_space.h>

#include <optional>

namespace lbrfd
{
  /// For each basis function, its degrees in x, y and z. On a simplex they are those of collapsed
  /// coordinates.
  std::vector<std::array<unsigned int, 3>>
  degrees_of_basis(const FunctionSpace &space);

  /// A matrix for the polynomials of the direction d, times the identity in the other directions.
  Matrix
  extended_block(const Matrix                                   &of_line,
                 unsigned int                                    d,
                 const std::vector<std::array<unsigned int, 3>> &degrees);

  /**
   * Products with the basis at the Gauss points of quadrilaterals or hexahedra, one direction after
   * another. This sum factorisation costs O(k) for each point, where a table costs O(k^dim).
   */
  class TensorBasis
  {
  public:
    /// The derivative by a unit coordinate, or none.
    using Derivative = std::optional<unsigned int>;

    static bool
    suits(const FunctionSpace &space);

    explicit TensorBasis(const FunctionSpace &space);

    /// values = table unknowns, for consecutive cells.
    void
    evaluate(double       *values,
             const double *unknowns,
             unsigned int  n_cells,
             Derivative    derivative) const;

    /// unknowns += table^T values
    void
    add_transposed(double       *unknowns,
                   const double *values,
                   unsigned int  n_cells,
                   Derivative    derivative) const;

  private:
    std::size_t n_unknowns, n_points, n_points_1d;

    /// For each direction, the numbers of polynomials along the lines that it runs over.
    std::vector<std::vector<unsigned int>> line_lengths;

    /// Values and derivatives at the first half of the points, as the rest follows by symmetry. For
    /// the transpose, a middle point counts half.
    std::array<Matrix, 2> tables, transposed_tables;
  };
} // namespace lbrfd

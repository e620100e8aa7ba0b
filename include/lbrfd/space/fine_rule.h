#pragma once

#include <lbrfd/model/variables.h>
#include <lbrfd/space/regions.h>

namespace lbrfd
{
  /**
   * Integrates a function on pieces of a cell, for what the cell's own rule would miss. That rule
   * is a product, on a simplex in collapsed coordinates, and so are the pieces.
   *
   * The result has a value for each of the cell's points: the integral of the function times the
   * point's Lagrange polynomial, over the point's weight. With these the cell's rule gives the
   * integral of the function times any basis function.
   */
  class FineRule
  {
  public:
    /// The space must outlive this.
    explicit FineRule(const FunctionSpace &space);

    /// The points of one cell, with the variables there.
    struct Cell
    {
      const Arguments &arguments;

      /// Where the cell starts among the arguments' points.
      std::size_t first_point;

      Eigen::Ref<const Array> weights;
    };

    /// On the pieces of the field's data, and on at least so many in each direction. Nothing if the
    /// cell's own rule does as well.
    std::optional<Array>
    operator()(const Field &field, const Cell &cell, unsigned int least_pieces) const;

    /// On boxes that lie between the field's jumps. Nothing if none crosses the cell.
    std::optional<Array>
    operator()(const Field &field, const Cell &cell, const Regions &regions) const;

  private:
    /// What one direction contributes to the rule on a stretch of it.
    struct Stretch
    {
      /// From the cell's points to the fine ones, and back with the weights.
      Matrix interpolation, integration;
    };

    /// For each direction the ends of the pieces, from 0 to 1.
    std::vector<std::vector<double>>
    cut(const Field &field, const Cell &cell, unsigned int least_pieces) const;

    /// For the pieces between these ends, on which the function has about this degree.
    Stretch
    stretch(unsigned int d, const double *ends, std::size_t n_pieces, unsigned int degree) const;

    /// The same, which neighbours that are cut alike share. It lasts until the
    /// thread's next call for d.
    const Stretch &
    shared_stretch(unsigned int  d,
                   const double *ends,
                   std::size_t   n_pieces,
                   unsigned int  degree) const;

    /// The part of the result that the product of these stretches gives.
    Array
    integrate(const Field                          &field,
              const Cell                           &cell,
              const std::array<const Stretch *, 3> &stretches) const;

    const FunctionSpace             &space;
    std::vector<std::vector<double>> nodes;

    /// The weights of the cell's rule: for each direction, and their products.
    std::vector<Array> line_weights;
    Array              unit_weights;
  };
} // namespace lbrfd

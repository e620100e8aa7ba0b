#pragma once

#include <lbrfd/model/variables.h>
#include <lbrfd/space/function_space.h>
#include <lbrfd/space/tame_boxes.h>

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

    /// On the pieces of the field's data, on at least so many in each direction, and on the boxes that its
    /// formula calls for. Nothing if the cell's own rule does as well. Throws RunError for a pole that is too strong.
    std::optional<Array>
    operator()(const Field    &field,
               const Cell     &cell,
               unsigned int    least_pieces,
               const Scrutiny &scrutiny) const;

    /// The greatest value in a cell of the polynomial that has these values at its points.
    double
    greatest(const Eigen::Ref<const Array> &values) const;

  private:
    /// What one direction contributes to the rule on a stretch of it.
    struct Stretch
    {
      /// From the cell's points to the fine ones, and back with the weights.
      Matrix interpolation, integration;
    };

    /// The coordinates of a grid within a cell, a column for each.
    Eigen::ArrayXXd
    places(const Cell &cell, const std::array<Matrix, 3> &tables) const;

    std::vector<UnitBox>
    tame_boxes(const Field &field, const Cell &cell, const Scrutiny &scrutiny) const;

    /// Each box is also cut at the ends of the pieces within it.
    Array
    integrate_boxes(const Field                            &field,
                    const Cell                             &cell,
                    const std::vector<UnitBox>             &boxes,
                    const std::vector<std::vector<double>> &ends,
                    const Scrutiny                         &scrutiny) const;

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

    /// For each direction, from the nodes to 0 and 1.
    std::array<Matrix, 3> to_ends;

    /// The weights of the cell's rule: for each direction, and their products.
    std::vector<Array> line_weights;
    Array              unit_weights;
  };
} // namespace lbrfd

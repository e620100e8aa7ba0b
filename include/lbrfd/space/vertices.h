#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /// The vertices of the cells, where a polynomial overshoots most and no quadrature point lies.
  class Vertices
  {
  public:
    explicit Vertices(const FunctionSpace &space);

    unsigned int
    per_cell() const
    {
      return space.vertex_values.rows();
    }

    /// The values of u at the vertices of a batch's cells, one cell after another.
    Array
    values(const Batch &batch, const Vector &u) const;

    /// The place, the time and the values of all fields there.
    Samples
    samples(const Batch &batch, const BlockVector &y) const;

  private:
    const FunctionSpace &space;
    Matrix               coordinates;
  };
} // namespace lbrfd

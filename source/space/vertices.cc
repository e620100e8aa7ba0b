#include <lbrfd/space/vertices.h>

namespace lbrfd
{
  Vertices::Vertices(const FunctionSpace &space)
    : space(space)
    , coordinates(space.map_points(unit_vertices(space.dimension, space.simplex)))
  {
  }

  Array
  Vertices::values(const Batch &batch, const Vector &u) const
  {
    return Matrix(space.vertex_values *
                  space.layout.by_cell(u).middleCols(batch.first_cell, batch.n_cells))
      .reshaped();
  }

  Samples
  Vertices::samples(const Batch &batch, const BlockVector &y) const
  {
    Samples result;
    result.arguments[Variable::t] = batch.arguments[Variable::t];
    for (unsigned int d = 0; d < space.dimension; ++d)
      result.arguments[component(Variable::x, d)].values =
        &coordinates(std::size_t(batch.first_cell) * per_cell(), d);
    for (unsigned int field = 0; field < y.n_blocks(); ++field)
      result.set(value_of_field(field), values(batch, y.block(field)));
    return result;
  }
} // namespace lbrfd

#include <lbrfd/solvers/boundary_strip.h>

namespace lbrfd
{
  BoundaryStrip::BoundaryStrip(const Forms         &forms,
                               const MixedOperator &A,
                               const double         shift,
                               const bool           is_symmetric)
    : layout(A.layout())
  {
    std::set<unsigned int> cells;
    for (const FaceValues &face : forms.discretization.boundary_faces)
      if (forms.setting.condition(0, face).is_clamped())
        cells.insert(face.sides[0].cell);

    // It must reach all cells that touch the edge, which for simplices takes several layers. For hexahedra each further one costs more than it saves.
    const FunctionSpace &space    = *forms.discretization.space;
    const unsigned int   n_layers = space.dimension == 3 && !space.simplex ? 1 : 3;
    for (unsigned int layer = 1; layer < n_layers; ++layer)
      for (const unsigned int cell : std::set(cells))
        for (const unsigned int other : A.laplacian->interior.columns(cell))
          if (other < layout.n_owned_cells())
            cells.insert(other);

    strip.assign(cells.begin(), cells.end());
    if (!strip.empty())
      factors = is_symmetric ? factor_symmetric(matrix(A, shift), Precision::full) :
                               factor_general(matrix(A, shift));
  }

  CellBlockMatrix
  BoundaryStrip::matrix(const MixedOperator &A, const double shift) const
  {
    const unsigned int n = A.layout().block_size, n_owned = A.layout().n_owned_cells();

    // The blocks of the strip's rows of a Laplacian, by the cell of their column.
    const auto by_column = [&](const Laplacian &B) {
      std::map<unsigned int, std::vector<std::pair<unsigned int, Matrix>>> blocks;
      for (unsigned int s = 0; s < strip.size(); ++s)
        for (unsigned int k = 0; k < B.interior.columns(strip[s]).size(); ++k)
          {
            const unsigned int column = B.interior.columns(strip[s])[k];
            Matrix            &block =
              blocks[column].emplace_back(s, B.interior.kth_block(strip[s], k)).second;
            if (column == strip[s] && !B.boundary.columns(column).empty())
              block += B.boundary.diagonal_block(column);
          }
      return blocks;
    };

    // shift M + C + m B_M W B^T, where a ghost borrows W from its neighbour.
    CellBlockMatrix K(
      {Ranks(), n, std::make_shared<dealii::Utilities::MPI::Partitioner>(strip.size() * n)});
    const auto transport = by_column(*A.transport), laplacian = by_column(*A.laplacian);
    for (const auto &[middle, rows] : transport)
      {
        const Matrix W =
          A.transport_factor * A.stiffness->block(middle < n_owned ? middle : strip[rows[0].first]);
        for (const auto &[row, left] : rows)
          for (const auto &[column, right] : laplacian.at(middle))
            K.block(row, column) += left * W * right.transpose();
      }
    for (unsigned int s = 0; s < strip.size(); ++s)
      {
        K.block(s, s) += shift * A.mass->block(strip[s]);
        const std::vector<unsigned int> &columns = A.lower_order->columns(strip[s]);
        for (unsigned int k = 0; k < columns.size(); ++k)
          if (const auto other = std::lower_bound(strip.begin(), strip.end(), columns[k]);
              other != strip.end() && *other == columns[k])
            K.block(s, other - strip.begin()) += A.lower_order->kth_block(strip[s], k);
      }
    return K;
  }

  void
  BoundaryStrip::relax(Vector &x, const Vector &residual) const
  {
    if (strip.empty())
      return;
    Matrix values = layout.by_cell(residual)(Eigen::all, strip);
    factors->solve(values.data());
    layout.by_cell(x)(Eigen::all, strip) += values;
  }
} // namespace lbrfd

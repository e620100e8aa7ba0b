#include <lbrfd/algebra/mixed_operator.h>

namespace lbrfd
{
  namespace
  {
    /// The products of so many cells are held at once, which keeps all threads
    /// busy in little memory.
    constexpr unsigned int cells_per_round = 256;

    /// A thread takes so many consecutive rows, so that threads seldom share a line of the cache.
    constexpr unsigned int rows_per_share = 16;

    /// One row of B^T, with its blocks side by side.
    Matrix
    transposed_row(const Laplacian &B, const unsigned int cell)
    {
      const unsigned int n       = B.interior.block_size();
      const auto        &columns = B.interior.columns(cell);
      Matrix             row(n, n * columns.size());
      for (unsigned int k = 0; k < columns.size(); ++k)
        {
          row.middleCols(k * n, n) = B.interior.kth_block(cell, k);
          if (columns[k] == cell && !B.transposed_boundary.columns(cell).empty())
            row.middleCols(k * n, n) += B.transposed_boundary.kth_block(cell, 0);
        }
      return row;
    }
  } // namespace

  Laplacian::Laplacian(const CellLayout &layout)
    : interior(layout)
    , boundary(layout)
    , transposed_boundary(layout)
  {
  }

  void
  Laplacian::vmult_add(Vector &dst, const Vector &src, const double factor) const
  {
    interior.vmult_add(dst, src, factor);
    boundary.vmult_add(dst, src, factor);
  }

  void
  Laplacian::Tvmult_add(Vector &dst, const Vector &src) const
  {
    interior.vmult_add(dst, src);
    transposed_boundary.vmult_add(dst, src);
  }

  CellBlockMatrix
  shifted_laplacian(const BlockDiagonal &mass, const Laplacian &B, const double shift)
  {
    return shifted_laplacian(mass, B, Array::Constant(B.interior.layout().n_owned_cells(), shift));
  }

  CellBlockMatrix
  shifted_laplacian(const BlockDiagonal &mass, const Laplacian &B, const Array &shifts)
  {
    AssertDimension(shifts.size(), B.interior.layout().n_owned_cells());
    CellBlockMatrix matrix = B.interior;
    matrix.add(1, B.boundary);
    parallel_for(matrix.layout().n_owned_cells(), [&](const unsigned int cell) {
      matrix.block(cell, cell) += shifts[cell] * mass.block(cell);
    });
    matrix.share_equal_rows();
    return matrix;
  }

  double
  mean_condition(const CellBlockMatrix &K, const BlockDiagonal &mass, const double shift)
  {
    double traces[2] = {};
    for (unsigned int cell = 0; cell < K.layout().n_owned_cells(); ++cell)
      {
        traces[1] += shift * mass.block(cell).trace();
        traces[0] += K.diagonal_block(cell).trace();
      }
    K.layout().ranks.sum(traces, 2);
    return traces[0] / traces[1];
  }

  void
  MixedOperator::potential(Vector &mu, const Vector &u) const
  {
    laplacian->Tvmult_add(mu = 0, u);
    stiffness->vmult(mu, mu);
    if (curvature)
      {
        Vector bulk = layout().make_vector();
        curvature->vmult(bulk, u);
        owned(mu) += owned(bulk);
      }
  }

  void
  MixedOperator::vmult(Vector &dst, const Vector &src, const double shift) const
  {
    Vector mu;
    mu.reinit(src, true);
    potential(mu, src);
    vmult(dst, src, mu, shift);
  }

  void
  MixedOperator::vmult(Vector &dst, const Vector &src, const Vector &mu, const double shift) const
  {
    mass->vmult(dst, src);
    owned(dst) *= shift;
    transport->vmult_add(dst, mu, transport_factor);
    lower_order->vmult_add(dst, src);
  }

  CellBlockMatrix
  MixedOperator::eliminated_matrix(const double shift) const
  {
    const unsigned int n = layout().block_size;
    CellBlockMatrix    K(layout());
    K.add(1, *lower_order);

    // B W B^T = sum_c (row c of B^T)^T W_c (row c of B^T)
    std::vector<Matrix> products(cells_per_round);
    for (unsigned int first = 0; first < layout().n_owned_cells(); first += products.size())
      {
        const unsigned int size =
          std::min<unsigned int>(products.size(), layout().n_owned_cells() - first);
        parallel_for(size, [&](const unsigned int i) {
          const Matrix row = transposed_row(*laplacian, first + i);
          products[i].noalias() =
            row.transpose() * (transport_factor * stiffness->block(first + i) * row);
        });
        // Each thread adds to rows of its own.
        parallel_for(n_threads(), [&, n_shares = n_threads()](const unsigned int share) {
          for (unsigned int cell = first; cell < first + size; ++cell)
            {
              const auto &columns = laplacian->interior.columns(cell);
              for (unsigned int i = 0; i < columns.size(); ++i)
                if (columns[i] / rows_per_share % n_shares == share)
                  for (unsigned int j = 0; j < columns.size(); ++j)
                    K.block(columns[i], columns[j]) +=
                      products[cell - first].block(i * n, j * n, n, n);
              if (cell / rows_per_share % n_shares == share)
                K.block(cell, cell) += shift * mass->block(cell);
            }
        });
      }
    return K;
  }

  double
  MixedOperator::potential_scale(const double shift) const
  {
    double sums[4] = {};
    for (unsigned int cell = 0; cell < layout().n_owned_cells(); ++cell)
      {
        sums[0] += transport->interior.diagonal_block(cell).norm();
        sums[1] += laplacian->interior.diagonal_block(cell).norm();
        sums[2] += (mass->block(cell) * stiffness->block(cell)).trace();
        sums[3] += layout().block_size;
      }
    layout().ranks.sum(sums, 4);
    const double m     = sums[0] > 0 ? transport_factor * sums[0] / sums[1] : 1;
    const double kappa = sums[2] / sums[3];
    return std::sqrt(shift * kappa / m);
  }

  SystemMatrix
  MixedOperator::two_field_matrix(const double shift) const
  {
    const unsigned int n       = layout().block_size;
    const unsigned int n_cells = layout().n_owned_cells();

    const double scale = potential_scale(shift);

    SystemMatrix system{layout(), 2};
    system.part(0, 0).add(scale * transport_factor, transport->interior);
    system.part(0, 0).add(scale * transport_factor, transport->boundary);
    system.part(0, 1).add(1, *lower_order);
    system.part(0, 1).add(shift, *mass);
    system.part(1, 0).add(-shift, *mass);
    CellBlockMatrix &last = system.part(1, 1);
    parallel_for(n_cells, [&](const unsigned int cell) {
      const Matrix M = mass->block(cell);
      const Matrix row =
        (shift / scale) * M * stiffness->block(cell) * transposed_row(*laplacian, cell);
      const auto &columns = laplacian->interior.columns(cell);
      for (unsigned int k = 0; k < columns.size(); ++k)
        last.block(cell, columns[k]) += row.middleCols(k * n, n);

      if (curvature)
        last.block(cell, cell) += (shift / scale) * M * curvature->block(cell);
    });
    return system;
  }
} // namespace lbrfd

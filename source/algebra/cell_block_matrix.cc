#include <lbrfd/algebra/cell_block_matrix.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace lbrfd
{
  namespace
  {
    /// y += factor (a row of blocks) x. A size known at compile time keeps the sums in registers.
    template <int size>
    [[gnu::flatten]] void
    add_product(double                          *y,
                const double                     factor,
                const double                    *block,
                const std::vector<unsigned int> &columns,
                const double                    *x,
                const std::size_t                n)
    {
      using Column = Eigen::Matrix<double, size, 1>;
      if constexpr (size == Eigen::Dynamic)
        for (std::size_t k = 0; k < columns.size(); ++k)
          Eigen::Map<Column>(y, n).noalias() += factor *
                                                Eigen::Map<const Matrix>(block + k * n * n, n, n) *
                                                Eigen::Map<const Column>(x + columns[k] * n, n);
      else
        {
          // The last piece overlaps the one before it, unless the size is a multiple of its length.
          constexpr int length = std::min(size, 4), n_pieces = (size + length - 1) / length;
          using Piece      = Eigen::Matrix<double, length, 1>;
          const auto start = [](const int piece) {
            return std::min(piece * length, size - length);
          };
          Eigen::Matrix<double, length, n_pieces> sums[2];
          sums[0] = sums[1].setZero();
          for (const std::size_t column : columns)
#pragma GCC unroll 21
            for (int j = 0; j < size; ++j, block += size)
#pragma GCC unroll 6
              for (int piece = 0; piece < n_pieces; ++piece)
                sums[j % 2].col(piece) +=
                  x[column * size + j] * Eigen::Map<const Piece>(block + start(piece));
          Column sum;
#pragma GCC unroll 6
          for (int piece = 0; piece < n_pieces; ++piece)
            sum.template segment<length>(start(piece)) = sums[0].col(piece) + sums[1].col(piece);
          Eigen::Map<Column>(y, size) += factor * sum;
        }
    }

    template <int... sizes>
    auto
    product_kernel(const int n)
    {
      auto kernel = &add_product<Eigen::Dynamic>;
      ((kernel = n == sizes ? &add_product<sizes> : kernel), ...);
      return kernel;
    }
  } // namespace

  CellBlockMatrix::CellBlockMatrix(const CellLayout &layout, const unsigned int n_fields)
    : cell_layout(layout)
    , n(n_fields * layout.block_size)
    , rows(layout.n_local_cells())
  {
  }

  Eigen::Map<Matrix>
  CellBlockMatrix::block(const unsigned int row, const unsigned int column)
  {
    auto &[columns, values] = rows[row];
    if (values == nullptr)
      values = std::make_shared<std::vector<double>>();
    else if (values.use_count() > 1)
      values = std::make_shared<std::vector<double>>(*values);

    const std::size_t k = std::find(columns.begin(), columns.end(), column) - columns.begin();
    if (k == columns.size())
      {
        columns.push_back(column);
        values->reserve(columns.size() * n * n);
        values->resize(columns.size() * n * n);
      }
    return {values->data() + k * n * n, n, n};
  }

  void
  CellBlockMatrix::add(const double           factor,
                       const CellBlockMatrix &other,
                       const unsigned int     row_field,
                       const unsigned int     column_field)
  {
    const unsigned int m = other.n;
    parallel_for(other.rows.size(), [&](const unsigned int row) {
      for (unsigned int k = 0; k < other.columns(row).size(); ++k)
        block(row, other.columns(row)[k]).block(row_field * m, column_field * m, m, m) +=
          factor * other.kth_block(row, k);
    });
  }

  void
  CellBlockMatrix::share_equal_rows()
  {
    // The vertices of a regular mesh are rounded, so its cells differ by some eps L / h.
    constexpr double       tolerance       = 2e-13;
    constexpr unsigned int max_comparisons = 32;

    const auto entries = [](const std::vector<double> &values) {
      return Eigen::Map<const Eigen::VectorXd>(values.data(), values.size());
    };
    const auto mixing_weights = [](const std::size_t size) {
      return Eigen::VectorXd::LinSpaced(size, 1, 2);
    };

    std::multimap<double, std::shared_ptr<std::vector<double>>> distinct;
    for (Row &row : rows)
      {
        if (row.values == nullptr)
          continue;
        const auto   values  = entries(*row.values);
        const double key     = values.cwiseAbs().dot(mixing_weights(values.size()));
        const double largest = values.cwiseAbs().maxCoeff();

        bool found     = false;
        auto candidate = distinct.lower_bound(key * (1 - 1e-10));
        for (unsigned int i = 0; !found && i < max_comparisons && candidate != distinct.end() &&
                                 candidate->first <= key * (1 + 1e-10);
             ++i, ++candidate)
          if (candidate->second->size() == row.values->size() &&
              (entries(*candidate->second) - values).cwiseAbs().maxCoeff() <= tolerance * largest)
            {
              row.values = candidate->second;
              found      = true;
            }
        if (!found && std::isfinite(key))
          distinct.emplace(key, row.values);
      }
  }

  void
  CellBlockMatrix::vmult_add(Vector &dst, const Vector &src, const double factor) const
  {
    // The sizes of the complete polynomials in up to three dimensions, while they fit the
    // registers.
    const auto kernel = product_kernel<2, 3, 4, 5, 6, 7, 9, 10, 15, 16, 20, 21>(n);

    const GhostAccess ghosts(src);
    parallel_for_pieces(
      cell_layout.n_owned_cells(), 512, [&](const std::size_t begin, const std::size_t size) {
        for (std::size_t cell = begin; cell < begin + size; ++cell)
          {
            __builtin_prefetch(rows[std::min(cell + 8, rows.size() - 1)].columns.data());
            if (const Row &row = rows[cell]; !row.columns.empty())
              kernel(
                dst.begin() + cell * n, factor, row.values->data(), row.columns, src.begin(), n);
          }
      });
  }
} // namespace lbrfd

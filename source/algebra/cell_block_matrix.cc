#include <lbrfd/algebra/cell_block_matrix.h>

#include <algorithm>
#include <map>

namespace lbrfd
{
  CellBlockMatrix::CellBlockMatrix(const CellLayout &layout)
    : cell_layout(layout)
    , n(layout.block_size)
    , rows(layout.n_local_cells())
  {
  }

  Eigen::Map<const Matrix>
  CellBlockMatrix::diagonal_block(const unsigned int row) const
  {
    const auto &cells = columns(row);
    return kth_block(row, std::find(cells.begin(), cells.end(), row) - cells.begin());
  }

  Eigen::Map<Matrix>
  CellBlockMatrix::block(const unsigned int row, const unsigned int column)
  {
    arranged.is_current.store(false, std::memory_order_relaxed);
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
  CellBlockMatrix::add(const double factor, const CellBlockMatrix &other)
  {
    parallel_for(other.rows.size(), [&](const unsigned int row) {
      for (unsigned int k = 0; k < other.columns(row).size(); ++k)
        block(row, other.columns(row)[k]) += factor * other.kth_block(row, k);
    });
  }

  void
  CellBlockMatrix::add(const double factor, const BlockDiagonal &other)
  {
    parallel_for(cell_layout.n_owned_cells(),
                 [&](const unsigned int cell) { block(cell, cell) += factor * other.block(cell); });
  }

  void
  CellBlockMatrix::clear_row(const unsigned int row)
  {
    arranged.is_current.store(false, std::memory_order_relaxed);
    rows[row] = {};
  }

  void
  CellBlockMatrix::share_row(const unsigned int        row,
                             std::vector<unsigned int> columns,
                             const unsigned int        other_row)
  {
    AssertDimension(columns.size(), rows[other_row].columns.size());
    arranged.is_current = false;
    rows[row]           = {std::move(columns), rows[other_row].values};
  }

  void
  CellBlockMatrix::sort_blocks(const unsigned int row)
  {
    const Array                                  weights = Array::LinSpaced(n * n, 1, 2).sqrt();
    std::vector<std::pair<double, unsigned int>> keys;
    for (unsigned int k = 0; k < columns(row).size(); ++k)
      keys.emplace_back((kth_block(row, k).reshaped().array() * weights).sum(), k);
    const auto is_finite = [](const auto &key) { return std::isfinite(key.first); };
    if (!std::all_of(keys.begin(), keys.end(), is_finite) ||
        std::is_sorted(keys.begin(), keys.end()))
      return;
    std::sort(keys.begin(), keys.end());

    Row sorted{{}, std::make_shared<std::vector<double>>()};
    sorted.values->reserve(rows[row].values->size());
    for (const auto &[key, k] : keys)
      {
        sorted.columns.push_back(columns(row)[k]);
        const double *values = kth_block(row, k).data();
        sorted.values->insert(sorted.values->end(), values, values + weights.size());
      }
    rows[row] = std::move(sorted);
  }

  std::size_t
  CellBlockMatrix::share_equal_rows()
  {
    // The vertices of a regular mesh are rounded, so its cells differ by some eps L / h.
    constexpr double       tolerance       = 2e-13;
    constexpr unsigned int max_comparisons = 32;

    // Rows within the tolerance have keys within this share, as a key sums some hundred entries.
    constexpr double key_tolerance = 1e-10;

    const auto entries = [](const std::vector<double> &values) {
      return Eigen::Map<const Eigen::VectorXd>(values.data(), values.size());
    };
    const auto mixing_weights = [](const std::size_t size) {
      return Eigen::VectorXd::LinSpaced(size, 1, 2);
    };

    arranged.is_current = false;
    parallel_for(rows.size(), [&](const unsigned int row) { sort_blocks(row); });

    std::multimap<double, std::shared_ptr<std::vector<double>>> distinct;
    for (Row &row : rows)
      {
        if (row.values == nullptr)
          continue;
        const auto   values  = entries(*row.values);
        const double key     = values.cwiseAbs().dot(mixing_weights(values.size()));
        const double largest = values.cwiseAbs().maxCoeff();

        bool found     = false;
        auto candidate = distinct.lower_bound(key * (1 - key_tolerance));
        for (unsigned int i = 0; !found && i < max_comparisons && candidate != distinct.end() &&
                                 candidate->first <= key * (1 + key_tolerance);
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
    return distinct.size();
  }

  std::vector<BlockProducts::Row>
  CellBlockMatrix::filled_rows() const
  {
    std::vector<BlockProducts::Row> filled;
    for (unsigned int cell = 0; cell < cell_layout.n_owned_cells(); ++cell)
      if (const Row &row = rows[cell]; !row.columns.empty())
        filled.push_back({cell, &row.columns, row.values->data()});
    return filled;
  }

  BlockProducts
  CellBlockMatrix::rounded_products() const
  {
    return {filled_rows(), n, true};
  }

  void
  CellBlockMatrix::use_product(Product product)
  {
    arranged.product    = std::move(product);
    arranged.is_current = true;
  }

  void
  CellBlockMatrix::vmult_add(Vector &dst, const Vector &src, const double factor) const
  {
    if (!arranged.is_current.exchange(true))
      arranged.product = [products = BlockProducts(filled_rows(), n)](
                           double *y, const double *x, const double scale) {
        products.add(y, x, scale);
      };

    const GhostAccess ghosts(src);
    arranged.product(dst.begin(), src.begin(), factor);
  }
} // namespace lbrfd

#pragma once

#include <lbrfd/data/polynomial_cells.h>
#include <lbrfd/model/data_set.h>

namespace lbrfd
{
  /// The function on these cells. Null if none of them has a volume.
  std::shared_ptr<DataSet>
  make_mesh_data(std::vector<PolynomialCell> cells);

  /// The data must come from make_mesh_data().
  std::size_t
  count_data_cells(const DataSet &data);
} // namespace lbrfd

#pragma once

#include <lbrfd/data/polynomial_cells.h>
#include <lbrfd/model/data_set.h>

namespace lbrfd
{
  /// The function on these cells. Null if none of them has a volume.
  std::shared_ptr<DataSet>
  make_mesh_data(std::vector<PolynomialCell> cells);

  /// For these functions the data must come from make_mesh_data().
  std::size_t
  count_data_cells(const DataSet &data);

  /// The box around the nodes of all cells.
  DataSet::Bounds
  box_around(const DataSet &data);

  /// The mean over the cells that hold a point, as that of a probe, or NaN if none does.
  double
  mean_at(const DataSet &data, const DataSet::Place &x);
} // namespace lbrfd

#pragma once

#include <lbrfd/data/formats/grid.h>
#include <lbrfd/model/data_set.h>

namespace lbrfd
{
  /**
   * The values at the centres of pixels that fill a box. They are multilinear between the centres,
   * and constant from the outermost ones on, so that their mean is that of the pixels.
   */
  std::shared_ptr<DataSet>
  make_grid_data(formats::Grid grid, const DataSet::Bounds &box, unsigned int dim);

  /// Why a grid does not suit a problem of this dimension, or nothing if it does.
  std::string
  objection_to(const formats::Grid &grid, unsigned int dim);
} // namespace lbrfd

#pragma once

#include <lbrfd/algebra/block_diagonal.h>
#include <lbrfd/algebra/cell_block_matrix.h>
#include <lbrfd/model/field.h>

namespace lbrfd
{
  /// A term of -dR by one variable: factor times `local` times `sparse`. Either matrix may be null.
  struct Derivative
  {
    Variable                               by;
    double                                 factor;
    std::shared_ptr<const CellBlockMatrix> sparse;
    std::shared_ptr<const BlockDiagonal>   local = nullptr;
  };

  using Derivatives = std::vector<Derivative>;
} // namespace lbrfd

#pragma once

#include <lbrfd/space/dg_space.h>
#include <lbrfd/space/term.h>

namespace lbrfd
{
  /// The matrix of a user's term.
  template <int dim>
  CellBlockMatrix
  assemble_term(const DGSpace<dim> &space, const Term<dim> &term);
} // namespace lbrfd

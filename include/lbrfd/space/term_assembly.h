#pragma once

#include <lbrfd/space/dg_space.h>
#include <lbrfd/space/term.h>

namespace lbrfd
{
  /// Throws InputError where deal.II cannot match the two sides of a face, as a face worker needs.
  void
  require_matching_faces(const FunctionSpace &space);

  /// The matrix of a user's term.
  template <int dim>
  CellBlockMatrix
  assemble_term(const DGSpace<dim> &space, const Term<dim> &term);
} // namespace lbrfd

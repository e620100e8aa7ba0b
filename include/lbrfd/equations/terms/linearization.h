#pragma once

#include <lbrfd/equations/terms/evaluation.h>

namespace lbrfd
{
  /// -dR/dy of all fields, with a stage for each unknown, slope and flux that it passes through.
  OperatorChain
  linearize(Evaluation &evaluation);

  /// The terms of -dR of one equation, without its Laplacians, its fluxes and its decays.
  Derivatives
  local_derivatives(Evaluation &evaluation, unsigned int equation);

  /// The sum of some that are by one variable, and have one matrix each.
  CellBlockMatrix
  sum_of(const Derivatives &derivatives, const CellLayout &layout);
} // namespace lbrfd

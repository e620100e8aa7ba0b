#pragma once

#include <lbrfd/data/table_rows.h>
#include <lbrfd/model/table_function.h>

namespace lbrfd
{
  /**
   * A quintic spline through distinct_rows(), by least squares. It starts as one polynomial, and gets knots only where
   * it misses the values by more than their uncertainty. So rounding does not reach its derivatives.
   */
  TableFunction
  fit_table(const std::vector<TableRow> &rows, unsigned int n_arguments);
} // namespace lbrfd

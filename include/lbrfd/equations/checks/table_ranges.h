#pragma once

#include <lbrfd/equations/equations.h>
#include <lbrfd/model/table_guard.h>

namespace lbrfd
{
  /// Throws RunError, with the place and the time, if a function needs a table outside its rows in any cell.
  void
  require_within_tables(const TableGuard &guard, const Equations &equations, const State &state);

  /// The same for all functions of a model.
  class TableRanges
  {
  public:
    /// The equations must outlive this.
    explicit TableRanges(const Equations &equations);

    void
    operator()(const State &state) const;

  private:
    const Equations        &equations;
    std::vector<TableGuard> at_start, in_cells;

    /// With their parts.
    std::vector<std::pair<unsigned int, TableGuard>> on_boundary;
  };
} // namespace lbrfd

#pragma once

#include <lbrfd/model/field.h>
#include <lbrfd/model/table_function.h>

namespace lbrfd
{
  /// Finds where a function needs a table outside its rows. A branch that is not taken needs nothing.
  class TableGuard
  {
  public:
    /// Nothing for a function that reads no table.
    static std::optional<TableGuard>
    of(const FieldPointer &function);

    struct Breach
    {
      std::size_t point;

      /// "g(1.2) lies outside the table g, whose rows reach from 0 to 1"
      std::string cause;
    };

    std::optional<Breach>
    operator()(const Arguments &arguments, std::size_t n_points) const;

    FieldPointer function;

  private:
    struct Use
    {
      std::string                 name;
      const TableFunction        *table;
      std::array<FieldPointer, 2> arguments;
    };

    /// The function with NaN for the tables outside their rows.
    FieldPointer     strict;
    std::vector<Use> uses;
  };
} // namespace lbrfd

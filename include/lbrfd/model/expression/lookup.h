#pragma once

#include <lbrfd/model/table_function.h>

#include <memory>
#include <string>
#include <tuple>

namespace lbrfd::symbolic
{
  /// A NumericFunction of this name, or one of its derivatives.
  struct Lookup
  {
    std::string                            name;
    std::shared_ptr<const NumericFunction> function;
    NumericFunction::Orders                orders = {};

    /// For a table: whether it is NaN outside its rows.
    bool is_strict = false;

    /// Null for any other function.
    const TableFunction *
    table() const
    {
      return dynamic_cast<const TableFunction *>(function.get());
    }

    double
    operator()(const NumericFunction::Point &point) const
    {
      return is_strict && !table()->covers(point) ? NAN : function->derivative(point, orders);
    }

    bool
    operator<(const Lookup &other) const
    {
      return std::tie(name, orders, is_strict, function) <
             std::tie(other.name, other.orders, other.is_strict, other.function);
    }

    bool
    operator==(const Lookup &other) const
    {
      return !(*this < other || other < *this);
    }
  };
} // namespace lbrfd::symbolic

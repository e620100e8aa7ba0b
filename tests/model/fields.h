#pragma once

#include <lbrfd/model/expression.h>

#include <string>

namespace lbrfd
{
  /// A field of x, y, t and u.
  inline FieldPointer
  field(const std::string &text, const std::string &constants = "")
  {
    return parse_expression({text, "case.prm:7: Equation/Source"},
                            Constants({constants, "case.prm:1: Constants"}),
                            {Variable::x, Variable::y, Variable::t, Variable::u});
  }

  inline Arguments
  at(const double x, const double y = 0, const double t = 0, const double u = 0)
  {
    Arguments arguments;
    arguments[Variable::x].uniform = x;
    arguments[Variable::y].uniform = y;
    arguments[Variable::t].uniform = t;
    arguments[Variable::u].uniform = u;
    return arguments;
  }
} // namespace lbrfd

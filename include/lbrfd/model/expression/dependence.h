#pragma once

#include <lbrfd/model/expression/symbolic.h>

namespace lbrfd::symbolic
{
  /// What an expression depends on, as bits.
  enum Dependence : unsigned int
  {
    on_space = 1,
    on_time  = 2,
    on_other = 4
  };

  inline unsigned int
  dependence(const ex &expression)
  {
    using V = Variable;
    if (const auto v = as_variable(expression))
      return v == V::t ? on_time : v <= V::z || (v >= V::nx && v <= V::nz) ? on_space : on_other;
    unsigned int all = 0;
    for (const ex &operand : expression)
      all |= dependence(operand);
    return all;
  }

  /// The operands of a sum or product, by what they depend on. Constants count as steady.
  struct Groups
  {
    explicit Groups(const ex &expression)
    {
      for (const ex &operand : expression)
        {
          const unsigned int on = dependence(operand);
          (on <= on_space ? steady : on == on_time ? uniform : mixed).push_back(operand);
        }
    }

    GiNaC::exvector steady, uniform, mixed;
  };
} // namespace lbrfd::symbolic

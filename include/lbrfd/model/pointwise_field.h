#pragma once

#include <lbrfd/model/field.h>

#include <functional>
#include <map>

namespace lbrfd
{
  /// The variables at one point: `at[Variable::x]`, `at[Variable::u]`, `at[value_of_field(1)]`.
  struct PointValues
  {
    std::array<double, n_variables> values{};

    /// The values and slopes of the fields after the first.
    std::vector<double> of_further_fields{};

    double
    operator[](const Variable variable) const
    {
      const auto index = static_cast<unsigned int>(variable);
      return index < n_variables ? values[index] :
             index - n_variables < of_further_fields.size() ?
                                   of_further_fields[index - n_variables] :
                                   0;
    }
  };

  /**
   * A field from a C++ function of the given variables, which several threads may call at once.
   * Derivatives that are not given come from central differences, good to about 1e-10 for variables
   * of size 1. A potential should give its derivative by u, as the equation contains that.
   */
  FieldPointer
  make_field(std::function<double(const PointValues &)> function,
             std::vector<Variable>                      variables,
             std::map<Variable, FieldPointer>           derivatives = {});
} // namespace lbrfd

#pragma once

#include <lbrfd/model/model_from_text.h>

#include <functional>

/// What the user wants measured of a run. Bad text gives an InputError.
namespace lbrfd
{
  struct Integrand
  {
    std::string  name;
    FieldPointer function;
  };

  /// Reads "area = if(u > 0.5, 1, 0); slope = u_x^2", with all the names of a model.
  std::vector<Integrand>
  parse_integrands(const Text      &text,
                   const ModelText &model,
                   const Constants &constants,
                   unsigned int     dim);

  /// A statement about some named numbers, such as "min < 1e-3".
  class Condition
  {
  public:
    /// It may use these columns, and t for "time".
    Condition(const Text                     &text,
              const Constants                &constants,
              const std::vector<std::string> &columns);

    /// False if a number that it needs is NaN.
    bool
    holds(const std::function<double(const std::string &column)> &value_of) const;

    Text text;

    /// Those that it uses. The formula takes each as the variable of its number.
    std::vector<std::string> columns;

  private:
    FieldPointer formula;
  };
} // namespace lbrfd

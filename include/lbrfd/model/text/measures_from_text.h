#pragma once

#include <lbrfd/model/bounds.h>
#include <lbrfd/model/text/model_from_text.h>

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

  /// Reads one function that may use what an integrand may.
  FieldPointer
  parse_function(const Text      &text,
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

    /// Whether it may hold for numbers within these bounds, of which there is one for each of `columns`.
    /// For single numbers that is exact.
    bool
    may_hold(const Box &bounds) const;

    Text text;

    /// Those that it uses. The formula takes each as the variable of its number.
    std::vector<std::string> columns;

  private:
    FieldPointer formula;
  };
} // namespace lbrfd

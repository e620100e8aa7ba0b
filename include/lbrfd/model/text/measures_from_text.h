#pragma once

#include <lbrfd/model/bounds.h>
#include <lbrfd/model/table_guard.h>
#include <lbrfd/model/text/model_from_text.h>

#include <functional>

/// What the user wants measured of a run. Bad text gives an InputError.
namespace lbrfd
{
  struct Measured
  {
    std::string               name;
    FieldPointer              function;
    std::optional<TableGuard> guard;
  };

  /// The place along a line at which a function changes its sign.
  struct Crossing : Measured
  {
    std::array<DataSet::Place, 2> ends;
  };

  /// Reads "area = if(u > 0.5, 1, 0); slope = u_x^2", with all the names of a model.
  std::vector<Measured>
  parse_named_functions(const Text      &text,
                        const ModelText &model,
                        const Constants &constants,
                        unsigned int     dim);

  /// Reads "grains = phi > 0.5". Each function is positive within its regions.
  std::vector<Measured>
  parse_regions(const Text      &text,
                const ModelText &model,
                const Constants &constants,
                unsigned int     dim);

  /// Reads "tip = phi - 0.5: 0, 0: 960, 0".
  std::vector<Crossing>
  parse_crossings(const Text      &text,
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

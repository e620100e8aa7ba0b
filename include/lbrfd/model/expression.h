#pragma once

#include <lbrfd/model/variables.h>

#include <memory>
#include <string>
#include <vector>

/**
 * @file
 * Numbers and fields from text, in the syntax of doc/expressions.md. Bad text gives an InputError.
 *
 * Any thread may evaluate these fields. Only one thread may create, differentiate, separate or
 * destroy them, because GiNaC counts references without locks.
 */
namespace lbrfd
{
  /// What the user typed, and where: "case.prm:12: Equation/Source".
  struct Text
  {
    std::string text, origin;
  };

  /// The user's named numbers.
  class Constants
  {
  public:
    Constants();

    /// Reads "a = 1, b = 2*pi*a".
    explicit Constants(const Text &definitions);

    bool
    has(const std::string &name) const;

    /// The exact values, for the parser.
    struct Table;

    const Table &
    table() const;

  private:
    std::shared_ptr<const Table> values;
  };

  FieldPointer
  parse_expression(const Text &text, const Constants &constants, const Variables &allowed);

  /// A finite number.
  double
  parse_number(const Text &text, const Constants &constants);

  /// A whole number from `min` to `max`, which may be written as `1e3` or `2^10`.
  long long
  parse_integer(const Text &text, const Constants &constants, long long min, long long max);

  /// Numbers between commas. An empty text gives none.
  std::vector<double>
  parse_numbers(const Text &text, const Constants &constants);

  /// Lists of numbers between semicolons. An empty text gives none.
  std::vector<std::vector<double>>
  parse_points(const Text &text, const Constants &constants);

  /// The field with this finite value everywhere.
  FieldPointer
  constant_field(double value);

  /// Whether the text is empty, or the word `none` in any case.
  bool
  is_left_out(const Text &text);

  /// Whether the text is the word `auto` alone, in any case.
  bool
  is_auto(const Text &text);
} // namespace lbrfd

#pragma once

#include <lbrfd/driver/input/choice.h>
#include <lbrfd/driver/input/parameter_file.h>
#include <lbrfd/model/expression.h>

namespace lbrfd
{
  /// The most cells in a direction, and the most steps.
  constexpr long long max_count = 1'000'000'000;

  /// The entries of a parameter file, as values of their types. Bad ones give an InputError.
  struct Reader
  {
    explicit Reader(const ParameterFile &parameters);

    Text
    text(const std::string &key) const;

    /// "case.prm:12: Boundary left", from an entry that the user has set there,
    /// if possible this one.
    std::string
    section_origin(const std::string &section, const std::string &first_choice) const;

    void
    require(bool holds, const std::string &key, const std::string &cause) const;

    double
    number(const std::string &key) const;

    long long
    integer(const std::string &key, long long min, long long max) const;

    template <typename Enum>
    Enum
    choice(const std::string &key, const std::vector<std::vector<std::string>> &spellings) const
    {
      return static_cast<Enum>(parse_choice(parameters.get(key), spellings));
    }

    /// One number stands for all directions.
    std::vector<double>
    per_direction(const std::string &key, unsigned int dim) const;

    const ParameterFile &parameters;
    Constants            constants;
  };

  /// The words between separators, trimmed, without the empty ones.
  std::vector<std::string>
  split_words(const std::string &text, const char *separators);
} // namespace lbrfd

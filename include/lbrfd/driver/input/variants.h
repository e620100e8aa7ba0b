#pragma once

#include <lbrfd/driver/input/parameter_file.h>

#include <string>
#include <utility>
#include <vector>

namespace lbrfd
{
  /// One run of a study.
  struct Variant
  {
    ParameterFile parameters;

    /// The path and this run's value of each entry that has a list, in declaration order.
    std::vector<std::pair<std::string, std::string>> varied;
  };

  /**
   * One run for each combination of the lists `{a|b|c}`. All lists `{{a|b|c}}` advance together.
   *
   * Time/Steps varies fastest, and then the others from the last declared to the first,
   * so that runs which share a mesh are neighbours.
   */
  std::vector<Variant>
  expand_lists(const ParameterFile &parameters);
} // namespace lbrfd

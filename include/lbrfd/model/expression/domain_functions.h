#pragma once

#include <lbrfd/model/expression/functions.h>
#include <lbrfd/model/random_function.h>

namespace lbrfd::symbolic
{
  /// The functions of position that need to know the domain, by their names in lower case. The setting must outlive them.
  std::map<std::string, Function>
  domain_functions(const RandomSetting &setting);

  /// uniform(seed), a random number in [0, 1).
  Function
  uniform_function();
} // namespace lbrfd::symbolic

#pragma once

#include <lbrfd/model/expression/symbolic.h>

#include <functional>
#include <map>
#include <string>

namespace lbrfd::symbolic
{
  /// A function that users may call.
  struct Function
  {
    unsigned int                               n_arguments;
    std::function<ex(const GiNaC::exvector &)> build;
  };

  /// The functions by their names, in lower case.
  const std::map<std::string, Function> &
  functions();

  /// 1 if `a relation b` holds, else 0, for one of < <= > >= == and !=.
  ex
  compare(const ex &a, const std::string &relation, const ex &b);
} // namespace lbrfd::symbolic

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
    unsigned int n_arguments;

    /// It may throw an InputError with the cause alone.
    std::function<ex(const GiNaC::exvector &)> build;

    /// How many it may have beyond `n_arguments`.
    unsigned int n_optional = 0;
  };

  /// The functions by their names, in lower case. No name of the user's may be among them.
  const std::map<std::string, Function> &
  functions();

  /// 1 if `a relation b` holds, else 0, for one of < <= > >= == and !=.
  ex
  compare(const ex &a, const std::string &relation, const ex &b);
} // namespace lbrfd::symbolic

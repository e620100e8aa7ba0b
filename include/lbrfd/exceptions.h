#pragma once

#include <stdexcept>

namespace lbrfd
{
  /// Bad input, found before any work starts. The program ends with status 2.
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// A run that started and cannot go on. The program ends with status 1.
  class RunError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };
} // namespace lbrfd

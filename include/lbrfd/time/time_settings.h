#pragma once

#include <lbrfd/scheme/scheme.h>

namespace lbrfd
{
  /// How the first n values of a multistep formula are found.
  enum class Startup
  {
    coupled, ///< the rows 1 to n of the differentiation matrix, as one system
    radau,   ///< n steps of three-stage Radau IIA
    exact    ///< values of a known solution
  };

  /// An integration from time 0 to `end`.
  struct TimeSettings
  {
    double end = 1;

    /// The number of equal steps. It is raised to the scheme's n, which the startup spans.
    unsigned long n_steps = 100;

    Scheme  scheme  = Scheme(6, 3);
    Startup startup = Startup::coupled;

    /// Above 0 the step adapts, so that the error relative to the solution's size follows this.
    double tolerance = 0;

    /// The longest adaptive step; 0 stands for end / 50.
    double maximum_step = 0;
  };
} // namespace lbrfd

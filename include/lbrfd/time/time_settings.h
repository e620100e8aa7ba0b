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

    /// The relative error that a solve may leave at most, however loose the tolerance is.
    double largest_solve_error = 1;

    /// Whether adaptive steps choose among the formulas (p, p), up to the order of `scheme`.
    bool varies_order = false;

    /// Whether adaptive steps end where the data jump, and follow a growing mode to the tolerance.
    bool follows_data = false;

    /// By default a run takes at least 50 adaptive steps, so that its history makes a curve.
    double
    longest_step() const
    {
      return maximum_step > 0 ? maximum_step : end / 50;
    }
  };
} // namespace lbrfd

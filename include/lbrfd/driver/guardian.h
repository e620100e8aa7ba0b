#pragma once

#include <lbrfd/driver/problem.h>
#include <lbrfd/equations/checks/admissibility.h>
#include <lbrfd/equations/checks/local_rates.h>
#include <lbrfd/equations/checks/pulses.h>
#include <lbrfd/time/safeguards.h>

namespace lbrfd
{
  /// Watches a run for what would make its result wrong without making a step fail.
  class Guardian
  {
  public:
    using Warn = decltype(Safeguards::warn);

    /// The problem must be assembled.
    Guardian(const Problem &problem, Warn warn);

    /// For the integrator, which must not outlive this.
    Safeguards
    safeguards() const;

    /// Warns of what is doubtful about a value that has been accepted.
    void
    inspect(double t, const Vector &u) const;

  private:
    const Problem &problem;
    Warn           warn;
    Admissibility  admissibility;
    LocalRates     rates;
    PulseFinder    pulses;
  };
} // namespace lbrfd

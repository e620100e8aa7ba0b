#pragma once

#include <lbrfd/driver/operators.h>
#include <lbrfd/equations/checks/admissibility.h>
#include <lbrfd/equations/checks/data_in_time.h>
#include <lbrfd/equations/checks/ellipticity.h>
#include <lbrfd/equations/checks/growth_bound.h>
#include <lbrfd/equations/checks/local_rates.h>
#include <lbrfd/equations/checks/pulses.h>
#include <lbrfd/equations/checks/table_ranges.h>
#include <lbrfd/time/safeguards.h>

namespace lbrfd
{
  /// Watches a run for what would make its result wrong without making a step fail.
  class Guardian
  {
  public:
    /// The operators must outlive this.
    Guardian(const Operators      &operators,
             const Balance::Sizes &sizes_of_data,
             const TimeSettings   &time,
             Warn                  warn);

    /// For the integrator, which must not outlive this.
    Safeguards
    safeguards() const;

    /// Warns of what is doubtful about a step. Throws RunError if an equilibrium is lost, if a table ends, or if steps that follow the data find the problem ill posed.
    void
    observe(const State &now) const;

  private:
    bool
    has_vanishing_coefficient(const State &state) const;

    const Operators &operators;
    Warn             warn;
    Admissibility    admissibility;

    Balance     balance;
    TableRanges table_ranges;
    LocalRates  rates;
    GrowthBound growth_bound;

    /// Bounds on the formulas take the place of samples, but for functions that are written in C++.
    std::optional<DataInTime>  data_in_time;
    std::optional<PulseFinder> pulses;
  };
} // namespace lbrfd

#pragma once

#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /// Adds up the errors C |Delta^(p+1) y| of the steps. The equation may damp or amplify them.
  class TimeError : public Observer
  {
  public:
    TimeError(const RunContext &context, const Json &saved);

    void
    observe(const Progress &progress) override;

    void
    save(Json &saved) override;

    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record) override;

  private:
    const RunContext context;

    /// For each field the sum, and the largest norm so far.
    std::vector<double> sums, norms;
    unsigned long       counted_steps = 0;
  };
} // namespace lbrfd

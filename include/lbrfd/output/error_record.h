#pragma once

#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /// The errors of the fields that have an exact solution, and the largest that a run has seen.
  class ErrorRecord
  {
  public:
    /// `state` is null, or has been given to save().
    ErrorRecord(const RunContext &context, const Json &state);

    /// The columns of a field in a row of the history. The errors at the end of a step are kept.
    Json
    measure(unsigned int field, const State &state, std::optional<unsigned long> step_number);

    void
    save(Json &state) const;

    /// "errors" of the summary, or null.
    Json
    conclude(const State &last);

    void
    leave_mesh()
    {
      norms.clear();
    }

  private:
    Errors
    errors_of(unsigned int field, const State &state);

    const RunContext                   context;
    const Model                       &model;
    const unsigned int                 n_startup_steps;
    std::map<unsigned int, ErrorNorms> norms;

    /// For each field.
    Json largest;
  };

  /// largest = max(largest, value), where null is less than anything.
  void
  keep_largest(Json &largest, double value);
} // namespace lbrfd

#pragma once

#include <lbrfd/driver/accuracy/numerics.h>

#include <map>

namespace lbrfd
{
  /// What the comparison of two solutions has shown of the first. All errors are relative.
  struct Findings
  {
    /// That of the worst result, and that of the worst field.
    std::string worst;
    double      error = 0, field_error = 0;
    double      time_of_worst = 0;

    struct Figure
    {
      /// The value is the latest, or 0 for a field, and the error is relative to the scale.
      double value = 0, scale = 0, error = 0;

      /// Even in a sound problem, as an energy, an extreme or a moment may be.
      bool may_be_infinite = false;

      NLOHMANN_DEFINE_TYPE_INTRUSIVE(Figure, value, scale, error, may_be_infinite)
    };

    std::map<std::string, Figure> figures;

    bool
    worst_may_be_infinite() const
    {
      return figures.count(worst) > 0 && figures.at(worst).may_be_infinite;
    }

    /// How far the run has come, and in how many steps.
    double time = 0, n_steps = 1;
    bool   is_complete = false;

    /// Up to this time all results meet the accuracy, with this error. It is negative if none does.
    double until = 0, error_until = 0;

    /// The part of `field_error` that arises within the cells. The rest has come with the steps, or has spread.
    double local_error = 0;

    /// The factor by which the polynomials decay over two degrees.
    double decay = 1;

    /// The share of the cells with which a graded mesh would have that part, and the estimate of the error
    /// in space at that time.
    double share_if_graded = 1, space_estimate = 0;

    /// Whether one of the two could not go on.
    bool has_failed = false;

    NLOHMANN_DEFINE_TYPE_INTRUSIVE_WITH_DEFAULT(Findings,
                                                worst,
                                                error,
                                                field_error,
                                                time_of_worst,
                                                figures,
                                                time,
                                                n_steps,
                                                is_complete,
                                                until,
                                                error_until,
                                                local_error,
                                                decay,
                                                share_if_graded,
                                                space_estimate,
                                                has_failed)
  };

  /// An attempt that has missed the accuracy.
  struct Attempt
  {
    Numerics numerics;
    Findings findings;
    double   n_unknowns = 0;

    /// Whether that is finer than the one before.
    bool has_new_mesh = true;

    NLOHMANN_DEFINE_TYPE_INTRUSIVE(Attempt, numerics, findings, n_unknowns, has_new_mesh)
  };

  /// With a larger error a solution is not resolved, and its degree tells nothing of how the error will fall.
  constexpr double unresolved_error = 0.08;
} // namespace lbrfd

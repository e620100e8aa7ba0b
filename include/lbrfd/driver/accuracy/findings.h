#pragma once

#include <nlohmann/json.hpp>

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

    /// The errors of those figures that can be infinite in a sound problem, such as the energy.
    std::map<std::string, double> of_local_figures;

    /// How far the run has come, and in how many steps.
    double time = 0, n_steps = 1;
    bool   is_complete = false;

    /// Up to this time all results meet the accuracy, with this error. It is negative if none does.
    double until = 0, error_until = 0;

    /// The part of `field_error` that arises within the cells. The rest has come with the steps, or has spread.
    double local_error = 0;

    /// The share of the cells with which a graded mesh would have that part, and the estimate of the error
    /// in space at that time.
    double share_if_graded = 1, space_estimate = 0;

    /// Whether one of the two could not go on.
    bool has_failed = false;

    NLOHMANN_DEFINE_TYPE_INTRUSIVE(Findings,
                                   worst,
                                   error,
                                   field_error,
                                   time_of_worst,
                                   of_local_figures,
                                   time,
                                   n_steps,
                                   is_complete,
                                   until,
                                   error_until,
                                   local_error,
                                   share_if_graded,
                                   space_estimate,
                                   has_failed)
  };
} // namespace lbrfd

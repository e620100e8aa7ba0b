#pragma once

#include <lbrfd/driver/accuracy/findings.h>

/// The mesh and the degree of the next attempt. `input` is the case as the user has stated it, and `on_mesh` that of the latest attempt.
namespace lbrfd
{
  /// The cheapest numerics whose error in space should be smaller by the factor `gain` than that of the latest attempt.
  Numerics
  with_finer_mesh(const std::vector<Attempt> &attempts,
                  double                      gain,
                  const RunInput             &input,
                  const Setup                &on_mesh);

  /// Whether a run that has not begun would be far cheaper on a graded mesh.
  bool
  should_start_graded(const Findings &at_start, const RunInput &input, const Setup &on_mesh);

  /// The numerics for that.
  Numerics
  with_graded_start(const Numerics &uniform, const RunInput &input);

  /// How many times the cells of one attempt another will have.
  double
  factor_on_cells(const Numerics &from, const Numerics &to);

  double
  factor_on_unknowns(const Numerics &from, const Numerics &to, const Setup &on_mesh);
} // namespace lbrfd

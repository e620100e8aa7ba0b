#pragma once

#include <lbrfd/equations/load.h>
#include <lbrfd/equations/mixed/forms.h>

namespace lbrfd
{
  /// Adds to a load the integral of a datum times a test function, over the faces of its condition.
  void
  add_datum(Load                      &load,
            const Forms               &forms,
            const BoundaryCondition   &boundary,
            Datum                      datum,
            const Forms::TestFunction &test);

  /// Adds the data's share of J on a clamped boundary: sigma_0 g0 q + sigma_1 g1 dq/dn.
  void
  add_penalty_data(Load &load, const Forms &forms, const BoundaryCondition &boundary);

  /// The test function q.
  Matrix
  test_values(const FaceValues &face);
} // namespace lbrfd

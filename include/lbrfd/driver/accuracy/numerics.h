#pragma once

#include <lbrfd/driver/setup.h>

#include <nlohmann/json.hpp>

namespace lbrfd
{
  /// The mesh and the steps of one attempt.
  struct Numerics
  {
    /// For a box or a ball. A mesh from a file has only its refinements.
    std::vector<unsigned int> n_cells;
    unsigned int              n_refinements = 0, degree = 0;
    double                    space_tolerance = 0, data_tolerance = 0, time_tolerance = 0;

    /// The entries for those parts that the case leaves to lbrfd.
    Settings
    entries(const RunInput &input) const;

    NLOHMANN_DEFINE_TYPE_INTRUSIVE(
      Numerics, n_cells, n_refinements, degree, space_tolerance, data_tolerance, time_tolerance)
  };

  /// No estimate can tell a smaller error from round-off.
  constexpr double finest_tolerance = 1e-12;

  /// Below this tolerance, the round-off of a nonlinear iteration keeps the steps from growing.
  constexpr double finest_nonlinear_tolerance = 5e-10;

  /// A guess from the equations, which should be near the answer but rather too cheap.
  Numerics
  first_numerics(const RunInput &input);

  /// The coarsest mesh of a case, before any search.
  std::vector<unsigned int>
  least_cells(const RunInput &input);

  /// Beyond this, cells are better halved.
  unsigned int
  greatest_degree(const RunInput &input);

  /// Whether its steps will let a vanishing coefficient lag from the start.
  bool
  is_degenerate(const RunInput &input);
} // namespace lbrfd

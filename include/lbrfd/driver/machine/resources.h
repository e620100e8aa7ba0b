#pragma once

#include <lbrfd/driver/domain.h>

namespace lbrfd
{
  /// The memory of all ranks together, and what bounds it on this one.
  Limit
  available_bytes(const Ranks &ranks);

  /// Chooses the solver for the memory that there is. Throws InputError if the run would not fit.
  SolverChoice
  make_plan(const RunInput &input, const Domain &domain, bool suits_transforms, const Ranks &ranks);

  /// The most cells that an adapted mesh may have, so that a change of it still fits in memory.
  double
  most_cells(const RunInput &input, const Domain &domain, const Ranks &ranks);

  /// Counts v and mu too, where the mixed form has them.
  double
  count_unknowns(const System &system, double per_function);

  /// "1.5 GB"
  std::string
  describe_bytes(double bytes);
} // namespace lbrfd

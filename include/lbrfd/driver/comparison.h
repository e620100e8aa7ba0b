#pragma once

#include <lbrfd/driver/reading/run_input.h>

namespace lbrfd
{
  /// The entries that affect this stage or an earlier one, in a spelling that can be compared.
  Settings
  comparable_entries(const RunInput &input, Affects up_to = Affects::course);

  /// Whether two runs may share what this stage makes.
  bool
  may_share(const RunInput &a, const RunInput &b, Affects stage);
} // namespace lbrfd

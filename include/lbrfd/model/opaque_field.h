#pragma once

#include <lbrfd/model/extent.h>
#include <lbrfd/model/variables.h>

#include <functional>

namespace lbrfd
{
  /// Writes the values at so many points, from an argument for each of its variables. Several threads may call it at once.
  using BatchFunction =
    std::function<void(const std::vector<Argument> &, std::size_t n_points, double *values)>;

  /**
   * A field from code that gives values and nothing else. No bounds tell where it has detail, so it is
   * integrated in small pieces, as data are. It has no derivatives.
   */
  FieldPointer
  make_opaque_field(BatchFunction function,
                    Variables     variables,
                    const Extent &domain,
                    std::string   origin);
} // namespace lbrfd

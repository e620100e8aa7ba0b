#pragma once

#include <lbrfd/equations/mixed/forms.h>

namespace lbrfd
{
  /**
   * The projection of the initial value that the method's analysis uses. In 1D it keeps the moments
   * up to degree k - 2, the mean values at interior nodes and the mean slopes at all nodes.
   * Otherwise it is the elliptic projection by B without its boundary part, with the mean value
   * kept. Throws InputError where it is singular.
   */
  Vector
  global_projection(const Forms &forms, const FieldPointer &u0);
} // namespace lbrfd

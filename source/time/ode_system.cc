#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/time/ode_system.h>

namespace lbrfd
{
  double
  OdeSystem::norm(const BlockVector &y) const
  {
    BlockVector weighted = alike(y);
    apply_mass(weighted, y);
    return std::sqrt(dot(weighted, y));
  }
} // namespace lbrfd

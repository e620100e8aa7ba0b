#include <lbrfd/time/ode_system.h>

namespace lbrfd
{
  double
  OdeSystem::norm(const BlockVector &y) const
  {
    BlockVector weighted;
    weighted.reinit(y, true);
    apply_mass(weighted, y);
    return std::sqrt(weighted * y);
  }
} // namespace lbrfd

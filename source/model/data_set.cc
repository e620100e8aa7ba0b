#include <lbrfd/model/data_set.h>

namespace lbrfd
{
  Enclosure
  DataSet::bounds(const Region &x, const Orders &orders) const
  {
    if (orders != Orders())
      return {{}, rough::pixels};
    const Bounds box{{x[0].lower, x[1].lower, x[2].lower}, {x[0].upper, x[1].upper, x[2].upper}};
    Enclosure    found{{HUGE_VAL, -HUGE_VAL}};
    std::array<std::vector<double>, 3> axes;
    for (unsigned int d = 0; d < 3; ++d)
      {
        if (x[d].width() > 0)
          axes[d] = breaks(box, d);
        found.roughness |= axes[d].empty() ? 0 : rough::pixels;
        axes[d].push_back(x[d].lower);
        if (x[d].width() > 0)
          axes[d].push_back(x[d].upper);
      }
    for (const double z : axes[2])
      for (const double y : axes[1])
        for (const double first : axes[0])
          {
            const double there = value({first, y, z});
            found.lower        = std::min(found.lower, there);
            found.upper        = std::max(found.upper, there);
          }
    return found;
  }
} // namespace lbrfd

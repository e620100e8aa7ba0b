#include <lbrfd/space/interface_area.h>

namespace lbrfd
{
  double
  interface_area(const Discretization &discretization, const std::vector<Phases> &fields)
  {
    const Matrix parts = discretization.collect(0, 1, [&](const Batch &batch, double *part) {
      Array density = Array::Zero(batch.weights().size());
      for (const auto &[u, least, greatest] : fields)
        {
          Assert(greatest > least, dealii::ExcMessage("A constant has no interface."));
          const double middle = (least + greatest) / 2, scale = 2 / (greatest - least);
          Array        squares = Array::Zero(density.size());
          for (const Array &slope : batch.gradient(*u))
            squares += (scale * slope).square();
          const Array s = scale * (batch.values(*u) - middle);
          density       = density.max((1 - s.square()).square() * squares.sqrt());
        }
      *part = (density * batch.weights()).sum();
    });
    // The integral of (1 - s^2)^2 from -1 to 1 is 16/15.
    return discretization.layout.ranks.sum(parts.sum()) * 15 / 16;
  }
} // namespace lbrfd

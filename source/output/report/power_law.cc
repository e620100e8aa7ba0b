#include <lbrfd/output/report/power_law.h>

namespace lbrfd::report
{
  std::optional<PowerLaw>
  fit_power_law(const std::vector<Point> &points, const double least_x)
  {
    std::vector<Point> logs;
    for (const Point &point : points)
      if (point.x >= least_x && point.x > 0 && point.y > 0)
        logs.push_back({std::log(point.x), std::log(point.y)});
    if (logs.size() < 3 || !(logs.back().x > logs.front().x))
      return {};

    // The integrals of y and of (x - middle) y along the polygon.
    const double span = logs.back().x - logs.front().x, middle = logs.front().x + span / 2;
    double       area = 0, moment = 0;
    for (std::size_t i = 1; i < logs.size(); ++i)
      {
        const Point &a = logs[i - 1], &b = logs[i];
        area += (b.x - a.x) * (a.y + b.y) / 2;
        moment +=
          (b.x - a.x) * ((a.x - middle) * (2 * a.y + b.y) + (b.x - middle) * (a.y + 2 * b.y)) / 6;
      }
    const double exponent = 12 * moment / std::pow(span, 3);
    return PowerLaw{
      std::exp(logs.front().x), std::exp(area / span - exponent * span / 2), exponent};
  }
} // namespace lbrfd::report

#include <lbrfd/output/report/power_law.h>

#include <algorithm>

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

  bool
  is_growth_law(const PowerLaw &law, const std::vector<Point> &points)
  {
    // Known laws of coarsening have exponents from 1/5 on. The points stay within a share of the rise.
    constexpr double least_exponent = 0.05, largest_miss = 0.2;
    const double     rise = law.exponent * std::log(points.back().x / law.from);
    return law.exponent > least_exponent &&
           std::all_of(points.begin(), points.end(), [&](const Point &point) {
             return point.x < law.from ||
                    std::abs(std::log(point.y / law(point.x))) <= largest_miss * rise;
           });
  }
} // namespace lbrfd::report

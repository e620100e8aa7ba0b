#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/line_plot.h>
#include <lbrfd/output/report/scheme_report.h>
#include <lbrfd/output/report/table.h>
#include <lbrfd/output/report/text.h>
#include <lbrfd/scheme/stability.h>

#include <boost/math/constants/constants.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <tuple>
#include <utility>

namespace lbrfd
{
  namespace
  {
    using namespace report;
    using boost::math::double_constants::pi;
    using Json = nlohmann::ordered_json;

    /// The longest formula in the ranking, as in the paper's tables.
    constexpr unsigned int max_ranked_steps = 13;

    /// A scheme with its stability figures.
    struct Analysis
    {
      explicit Analysis(const Scheme &scheme)
        : scheme(scheme)
        , alpha(stability_angle(scheme))
        , stability(g_stability(scheme))
      {
      }

      Json
      as_json() const
      {
        const auto figure = [&](const auto member) {
          return stability ? Json(*stability.*member) : Json();
        };
        return {{"name", scheme.name()},
                {"n", scheme.n_steps()},
                {"d", scheme.blending_degree()},
                {"order", scheme.order()},
                {"error_constant", scheme.exact_error_constant()},
                {"coefficients", scheme.exact_coefficients()},
                {"zero_stable", scheme.is_zero_stable()},
                {"alpha", alpha},
                {"eta", figure(&GStability::eta)},
                {"G", figure(&GStability::G)},
                {"r", figure(&GStability::r)},
                {"lambda_min", figure(&GStability::lambda_min)},
                {"lambda_max", figure(&GStability::lambda_max)},
                {"tau_0", figure(&GStability::tau_0)}};
      }

      Scheme                    scheme;
      double                    alpha;
      std::optional<GStability> stability;
    };

    std::vector<Analysis>
    ranking()
    {
      // (n, n - 1) would repeat BDFn.
      std::vector<Analysis> list;
      for (unsigned int n = 1; n <= max_ranked_steps; ++n)
        for (unsigned int d = 0; d <= n; ++d)
          if (const Scheme scheme(n, d); d + 1 != n && stability_angle(scheme) > 0)
            list.emplace_back(scheme);

      const auto rank = [](const Analysis &a) {
        return std::tuple(a.scheme.order(), -a.alpha, std::abs(a.scheme.error_constant()));
      };
      std::stable_sort(
        list.begin(), list.end(), [&](auto &a, auto &b) { return rank(a) < rank(b); });
      return list;
    }

    std::string
    matrix_as_text(const std::vector<std::vector<double>> &matrix)
    {
      Table table;
      for (std::size_t j = 0; j < matrix[0].size(); ++j)
        table.add_column("");
      for (const std::vector<double> &row : matrix)
        {
          std::vector<std::string> cells(row.size());
          std::transform(row.begin(), row.end(), cells.begin(), [](auto x) { return fixed(x, 8); });
          table.add_row(cells);
        }
      return table.as_text();
    }

    /// The points f(theta) for theta from 0 to the end.
    template <typename Function>
    std::vector<Point>
    sample(const double end, const Function &f)
    {
      std::vector<Point> points(1501);
      for (std::size_t i = 0; i < points.size(); ++i)
        points[i] = f(end * i / (points.size() - 1));
      return points;
    }

    /// The locus winds round tau lambda once for each root outside the unit circle, so the shaded
    /// part of the curve is exactly the unstable set.
    Curve
    unstable_region(const Scheme &scheme)
    {
      return {scheme.name() + ", \u03B1 = " + fixed(stability_angle(scheme), 2) + "\u00B0",
              sample(2 * pi,
                     [&](const double theta) {
                       const std::complex<double> z = root_locus(scheme, theta);
                       return Point{z.real(), z.imag()};
                     }),
              Curve::Style::region};
    }

    LinePlot
    region_plot(const Scheme &scheme)
    {
      LinePlot plot(
        "Stability region: the shaded part is unstable", "Re \u03C4\u03BB", "Im \u03C4\u03BB");
      plot.equal_units = true;
      plot.curves.push_back(unstable_region(scheme));
      if (const unsigned int p = scheme.order(); p > 0 && p != scheme.n_steps())
        plot.curves.push_back(unstable_region(Scheme(p, p)));
      return plot;
    }

    /// The upper left quadrant, as far as the unstable regions reach into it.
    LinePlot
    sector_plot(LinePlot plot, const Analysis &analysis)
    {
      double reach = 2;
      for (const Curve &curve : plot.curves)
        for (const Point &point : curve.points)
          if (point.x < 0)
            reach = std::max({reach, -point.x, 1.1 * point.y});
      plot.title    = "Stability near the imaginary axis";
      plot.x_window = {-reach, reach / 2};
      plot.y_window = {0, reach};

      const std::complex<double> end = std::polar(2 * reach, pi - analysis.alpha * pi / 180);
      if (analysis.alpha > 0)
        plot.curves.push_back({"stable sector of " + analysis.scheme.name(),
                               {{0, 0}, {end.real(), end.imag()}},
                               Curve::Style::guide});
      return plot;
    }

    /// With w = rho(z) / z^n, x = Re w and y = -Re(z w), the condition Re(rho / mu) >= 0 on the
    /// unit circle reads x >= -eta y.
    LinePlot
    locus_plot(const Analysis &analysis)
    {
      const auto locus = [&](const double theta) {
        const std::complex<double> w = root_locus(analysis.scheme, theta);
        return Point{-(std::polar(1., theta) * w).real(), w.real()};
      };
      LinePlot plot("Modified root locus", "y(\u03B8)", "x(\u03B8)");
      plot.curves.push_back({analysis.scheme.name(), sample(pi, locus)});

      const double eta = analysis.stability ? analysis.stability->eta : 1;
      Range        y;
      for (const Point &point : plot.curves[0].points)
        y.include(point.x);
      y = y.padded(0.1, Scale::linear);
      plot.curves.push_back({analysis.stability ? "x = \u2212\u03B7y, \u03B7 = " + fixed(eta, 6) :
                                                  "x = \u2212y: there is no \u03B7 below 1",
                             {{y.lower, -eta * y.lower}, {y.upper, -eta * y.upper}},
                             Curve::Style::guide});
      return plot;
    }
  } // namespace

  std::string
  scheme_as_text(const Scheme &scheme)
  {
    const auto [_, alpha, stability] = Analysis(scheme);

    Table table;
    table.add_column("", Table::Align::left);
    table.add_column("", Table::Align::left);
    table.add_heading(scheme.name() + ": sum_j D_nj y_(m-n+j) = tau g_m, oldest value first");
    table.add_row({"coefficients", join(scheme.exact_coefficients(), "  ")});
    table.add_row({"order", scheme.order() > 0 ? general(scheme.order()) : "0 (not consistent)"});
    table.add_row({"error constant", scheme.exact_error_constant()});
    table.add_row({"zero-stable", scheme.is_zero_stable() ? "yes" : "no: it does not converge"});
    table.add_row({"alpha", alpha > 0 ? fixed(alpha, 6) + " degrees" : "0: no sector is stable"});
    if (!stability)
      {
        table.add_row({"eta", "none in [0, 1), so there is no G-energy"});
        return table.as_text();
      }

    table.add_row({"eta", fixed(stability->eta, 6)});
    table.add_row({"lambda_min", general(stability->lambda_min)});
    table.add_row({"lambda_max", general(stability->lambda_max)});
    table.add_row({"tau_0", general(stability->tau_0) + " (sufficient, not necessary)"});
    return table.as_text() + "G\n" + matrix_as_text(stability->G) + "r\n" +
           matrix_as_text({stability->r});
  }

  std::string
  scheme_as_json(const Scheme &scheme)
  {
    return dump_json(Analysis(scheme).as_json());
  }

  std::string
  scheme_ranking()
  {
    Table table;
    table.add_column("scheme", Table::Align::left);
    for (const char *title : {"alpha", "error constant", "eta"})
      table.add_column(title);

    unsigned int order = 0;
    for (const auto &[scheme, alpha, stability] : ranking())
      {
        if (scheme.order() != std::exchange(order, scheme.order()))
          table.add_heading("Order " + std::to_string(order));
        table.add_row({scheme.name(),
                       fixed(alpha, 2),
                       scheme.exact_error_constant(),
                       stability ? fixed(stability->eta, 6) : "none"});
      }
    return "Stable formulas with up to " + std::to_string(max_ranked_steps) +
           " steps, the widest angle alpha (degrees) first.\n\n" + table.as_text();
  }

  std::string
  scheme_ranking_as_json()
  {
    Json schemes = Json::array();
    for (const Analysis &analysis : ranking())
      schemes.push_back(analysis.as_json());
    return dump_json({{"schemes", schemes}});
  }

  Files
  scheme_figures(const Scheme &scheme)
  {
    const Analysis analysis(scheme);
    const LinePlot region = region_plot(scheme);
    return {{"stability_region.svg", region.as_svg()},
            {"stability_sector.svg", sector_plot(region, analysis).as_svg()},
            {"root_locus.svg", locus_plot(analysis).as_svg()}};
  }
} // namespace lbrfd

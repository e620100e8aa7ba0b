#include <lbrfd/output/report/history_plots.h>
#include <lbrfd/output/report/line_plot.h>
#include <lbrfd/output/report/power_law.h>
#include <lbrfd/output/report/summary.h>
#include <lbrfd/output/report/text.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace lbrfd::report
{
  namespace
  {
    /// A growth law is fitted to the times from the end over this factor on, as it holds only late.
    constexpr double span_of_fit = 10;

    /// Its plot spans at most this factor, as adaptive steps may start many decades earlier.
    constexpr double span_of_plot = 1e4;

    /// Each column of history.csv against time.
    using History = std::map<std::string, std::vector<Point>>;

    History
    read_history(const std::string &csv)
    {
      const auto        lines = split(csv, '\n');
      const auto        names = split(lines[0], ',');
      const std::size_t time  = std::find(names.begin(), names.end(), "time") - names.begin();

      std::vector<std::vector<Point>> columns(names.size());
      for (std::size_t row = 1; row < lines.size() && time < names.size(); ++row)
        if (const auto cells = split(lines[row], ','); cells.size() == names.size())
          {
            const double t = parse_number(cells[time]);
            for (std::size_t c = 0; c < cells.size(); ++c)
              if (!cells[c].empty())
                columns[c].push_back({t, parse_number(cells[c])});
          }

      History history;
      for (std::size_t c = 0; c < names.size(); ++c)
        history.emplace(names[c], std::move(columns[c]));
      return history;
    }

    /// The first row has no step behind it, so only positive sizes count.
    bool
    varies(const std::vector<Point> &sizes)
    {
      Range range;
      for (const Point &point : sizes)
        if (point.y > 0)
          range.include(point.y);
      return range.upper > range.lower * (1 + 1e-6);
    }

    /// One figure of the history.
    struct Panel
    {
      std::string              stem, title, y_label;
      std::vector<std::string> columns;

      /// The y axis is logarithmic if positive values span more decades. With 0, it is so even if
      /// some values have to be left out.
      double n_decades;

      /// Whether each field has these columns.
      bool is_by_field = true;
    };

    LinePlot
    history_plot(const Panel &panel, History &history, const std::string &field)
    {
      const std::string prefix = field.empty() ? "" : field + '_';
      LinePlot plot(panel.title + (field.empty() ? "" : " of " + field), "time", panel.y_label);
      for (const std::string &column : panel.columns)
        if (history[prefix + column].size() > 1)
          plot.curves.push_back({panel.columns.size() > 1 ? quantity_name(column) : "",
                                 std::move(history[prefix + column])});

      plot.y_scale = Scale::logarithmic;
      if (panel.n_decades > 0 || !plot.has_data())
        {
          plot.y_scale = Scale::linear;
          plot.use_logarithm_beyond(panel.n_decades);
        }
      return plot;
    }

    void
    add_growth_law(Page &page, std::vector<Point> lengths)
    {
      const double end = lengths.empty() ? 0 : lengths.back().x;
      lengths.erase(lengths.begin(),
                    std::find_if(lengths.begin(), lengths.end(), [&](const Point &point) {
                      return point.x >= end / span_of_plot;
                    }));
      LinePlot plot("Length scale", "time", "volume over interface area");
      plot.x_scale = plot.y_scale = Scale::logarithmic;
      plot.curves.push_back({"", lengths});
      if (!varies(lengths) || !plot.has_data())
        return;
      if (const std::optional<PowerLaw> law = fit_power_law(lengths, end / span_of_fit);
          law && is_growth_law(*law, lengths))
        plot.curves.push_back({"fitted exponent " + fixed(law->exponent, 3) + ", for t from " +
                                 general(law->from, 4) + " to " + general(end),
                               {{law->from, (*law)(law->from)}, {end, (*law)(end)}},
                               Curve::Style::guide});
      page.add_figure("length_scale", plot.as_svg());
    }
  } // namespace

  void
  add_history(Page &page, const std::string &csv, const nlohmann::ordered_json &summary)
  {
    History                        history = read_history(csv);
    const std::vector<std::string> fields  = several_fields(summary);
    if (history["time"].size() < 2)
      return;
    for (const char *column : {"step_size", "cells"})
      if (!varies(history[column]))
        history.erase(column);

    std::vector<std::string> probes;
    while (history.count("probe_" + std::to_string(probes.size() + 1)) > 0)
      probes.push_back("probe_" + std::to_string(probes.size() + 1));

    constexpr double         never  = std::numeric_limits<double>::infinity();
    const std::vector<Panel> panels = {
      {"errors", "Errors", "error", {"l2_error", "linf_error", "energy_error"}, 0},
      {"energy", "Free energy", "free energy", {"energy"}, 3, false},
      {"mass", "Mass", "mass", {"mass"}, never},
      {"norm", "L2 norm", "L2 norm", {"l2_norm"}, 3},
      {"extrema", "Least and greatest value", "value", {"min", "max"}, never},
      {"probes", "Probes", "value", probes, never},
      {"step_size", "Step size", "step size", {"step_size"}, 0, false},
      {"space_estimate",
       "Estimated error in space",
       "relative error",
       {"space_estimate"},
       0,
       false},
      {"cells", "Cells", "cells", {"cells"}, never, false},
      {"g_energy", "G-energy of the time scheme", "G-energy", {"g_energy"}, 3, false}};

    page.add_heading("History");
    const auto add = [&](const Panel &panel, const std::string &field, const std::string &stem) {
      if (const LinePlot plot = history_plot(panel, history, field); plot.has_data())
        page.add_figure(stem, plot.as_svg());
    };
    add_growth_law(page, history["length_scale"]);
    for (const std::string &name : integral_names(summary))
      add({"", "Integral " + name, name, {name}, 3}, "", "integral-" + name);
    if (summary.contains("final"))
      for (const auto &[name, value] : numbers_in(summary.at("final"), "measures"))
        add({"", quantity_name(name), quantity_name(name), {name}, 3}, "", "measure-" + name);
    for (const Panel &panel : panels)
      if (fields.empty() || !panel.is_by_field)
        add(panel, "", panel.stem);
    for (const std::string &field : fields)
      for (const Panel &panel : panels)
        if (panel.is_by_field)
          add(panel, field, panel.stem + (field == fields[0] ? "" : '-' + field));
  }
} // namespace lbrfd::report

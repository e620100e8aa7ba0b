#include <lbrfd/output/report/line_plot.h>
#include <lbrfd/output/report/page.h>
#include <lbrfd/output/report/run_report.h>
#include <lbrfd/output/report/summary.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace lbrfd
{
  namespace
  {
    using namespace report;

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
    step_varies(const std::vector<Point> &step_sizes)
    {
      Range range;
      for (const Point &point : step_sizes)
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
    };

    LinePlot
    history_plot(const Panel &panel, History &history)
    {
      LinePlot plot(panel.title, "time", panel.y_label);
      for (const std::string &column : panel.columns)
        if (history[column].size() > 1)
          plot.curves.push_back(
            {panel.columns.size() > 1 ? quantity_name(column) : "", std::move(history[column])});

      plot.y_scale = Scale::logarithmic;
      if (panel.n_decades > 0 || !plot.has_data())
        {
          plot.y_scale = Scale::linear;
          plot.use_logarithm_beyond(panel.n_decades);
        }
      return plot;
    }

    void
    add_history(Page &page, History history)
    {
      if (history["time"].size() < 2)
        return;
      if (!step_varies(history["step_size"]))
        history.erase("step_size");

      std::vector<std::string> probes;
      while (history.count("probe_" + std::to_string(probes.size() + 1)) > 0)
        probes.push_back("probe_" + std::to_string(probes.size() + 1));

      constexpr double         never  = std::numeric_limits<double>::infinity();
      const std::vector<Panel> panels = {
        {"errors", "Errors", "error", {"l2_error", "linf_error", "energy_error"}, 0},
        {"energy", "Free energy", "free energy", {"energy"}, 3},
        {"mass", "Mass", "mass", {"mass"}, never},
        {"norm", "L2 norm", "L2 norm", {"l2_norm"}, 3},
        {"extrema", "Least and greatest value", "u", {"min", "max"}, never},
        {"probes", "Probes", "u", probes, never},
        {"step_size", "Step size", "step size", {"step_size"}, 0},
        {"g_energy", "G-energy of the time scheme", "G-energy", {"g_energy"}, 3}};

      page.add_heading("History");
      for (const Panel &panel : panels)
        if (const LinePlot plot = history_plot(panel, history); plot.has_data())
          page.add_figure(panel.stem, plot.as_svg());
    }

    void
    add_fields(Page &page, const std::vector<FieldImage> &fields)
    {
      if (fields.empty())
        return;
      page.add_heading("Solution");
      if (fields[0].ny == 1)
        page.add_figure("field", field_profiles(fields));
      else
        for (std::size_t i = 0; i < fields.size(); ++i)
          page.add_figure("field_" + std::to_string(i), field_picture(fields[i]));
    }

    Table
    results_table(const nlohmann::ordered_json &summary)
    {
      Table table;
      table.add_column("", Table::Align::left);
      table.add_column("");
      const auto add_section = [&](std::string heading, const NamedNumbers &numbers, auto format) {
        for (const auto &[key, value] : numbers)
          if (!std::isnan(value))
            {
              if (!heading.empty())
                table.add_heading(std::exchange(heading, ""));
              table.add_row({quantity_name(key), format(value)});
            }
      };
      const auto ten_digits = [](const double value) { return general(value, 10); };

      NamedNumbers size, errors;
      for (const std::string key : {"unknowns", "steps", "time"})
        size.emplace_back(key, number_at(summary, "/" + key));
      for (const ErrorNorm &norm : error_norms)
        errors.emplace_back(norm.description,
                            number_at(summary, std::string("/errors/") + norm.key));

      add_section("Run " + status(summary), size, ten_digits);
      add_section("Final values", numbers_in(summary, "final"), ten_digits);
      add_section("Errors", errors, [](const double error) { return scientific(error, 4); });
      add_section("Work", numbers_in(summary, "work"), ten_digits);
      add_section("Seconds", numbers_in(summary, "seconds"), [](auto s) { return fixed(s, 2); });
      return table;
    }
  } // namespace

  Files
  run_report(const RunRecord &record)
  {
    Page page(record.title);
    if (const std::string reason = failure(record.summary); !reason.empty())
      page.add_warning("Run " + reason);
    for (const std::string &warning : record.warnings)
      page.add_warning(warning);

    page.add_table(results_table(record.summary));
    add_fields(page, record.fields);
    add_history(page, read_history(record.history_csv));
    page.add_settings(record.settings);
    return page.files();
  }

  std::string
  closing_table(const nlohmann::ordered_json &summary)
  {
    return results_table(summary).as_text();
  }
} // namespace lbrfd

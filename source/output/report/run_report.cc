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
    add_history(Page &page, History history, const std::vector<std::string> &fields)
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
        {"energy", "Free energy", "free energy", {"energy"}, 3, false},
        {"mass", "Mass", "mass", {"mass"}, never},
        {"norm", "L2 norm", "L2 norm", {"l2_norm"}, 3},
        {"extrema", "Least and greatest value", "value", {"min", "max"}, never},
        {"probes", "Probes", "value", probes, never},
        {"step_size", "Step size", "step size", {"step_size"}, 0, false},
        {"g_energy", "G-energy of the time scheme", "G-energy", {"g_energy"}, 3, false}};

      page.add_heading("History");
      const auto add = [&](const Panel &panel, const std::string &field, const std::string &stem) {
        if (const LinePlot plot = history_plot(panel, history, field); plot.has_data())
          page.add_figure(stem, plot.as_svg());
      };
      for (const Panel &panel : panels)
        if (fields.empty() || !panel.is_by_field)
          add(panel, "", panel.stem);
      for (const std::string &field : fields)
        for (const Panel &panel : panels)
          if (panel.is_by_field)
            add(panel, field, panel.stem + (field == fields[0] ? "" : '-' + field));
    }

    /// The first field's figures have the names that those of a single one have.
    void
    add_fields(Page &page, const std::vector<FieldImage> &pictures)
    {
      std::vector<std::string> names;
      for (const FieldImage &picture : pictures)
        if (std::count(names.begin(), names.end(), picture.field) == 0)
          names.push_back(picture.field);

      for (const std::string &name : names)
        {
          const std::string stem = name == names[0] ? "field" : "field-" + name;
          page.add_heading(names.size() == 1 ? "Solution" : "Field " + name);
          std::vector<FieldImage> profiles;
          std::size_t             n_figures = 0;
          for (const FieldImage &picture : pictures)
            if (picture.field == name && picture.ny == 1)
              profiles.push_back(picture);
            else if (picture.field == name)
              page.add_figure(stem + '_' + std::to_string(n_figures++), field_picture(picture));
          if (!profiles.empty())
            page.add_figure(stem, field_profiles(profiles));
        }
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

      const auto add_results = [&](const nlohmann::ordered_json &results, const std::string &of) {
        NamedNumbers errors;
        for (const ErrorNorm &norm : error_norms)
          errors.emplace_back(norm.description,
                              number_at(results, std::string("/errors/") + norm.key));
        add_section("Final values" + of, numbers_in(results, "final"), ten_digits);
        add_section("Errors" + of, errors, [](const double error) { return scientific(error, 4); });
      };

      const std::vector<std::string> fields = several_fields(summary);
      NamedNumbers                   size;
      for (const std::string key : {"unknowns", "steps", "time"})
        size.emplace_back(key, number_at(summary, "/" + key));
      if (!fields.empty())
        size.emplace_back("energy", number_at(summary, "/final/energy"));
      add_section("Run " + status(summary), size, ten_digits);
      if (fields.empty())
        add_results(summary, "");
      for (const std::string &field : fields)
        add_results(summary_of_field(summary, field), " of " + field);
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
    if (!record.equations.empty())
      {
        page.add_heading("Equations");
        page.add_lines(record.equations);
      }
    add_fields(page, record.fields);
    add_history(page, read_history(record.history_csv), several_fields(record.summary));
    page.add_settings(record.settings);
    return page.files();
  }

  std::string
  closing_table(const nlohmann::ordered_json &summary)
  {
    return results_table(summary).as_text();
  }
} // namespace lbrfd

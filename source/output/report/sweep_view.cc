#include <lbrfd/output/report/sweep_view.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace lbrfd::report
{
  namespace
  {
    constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

    std::string
    short_key(const std::string &key, const Settings &among)
    {
      const auto name = [](const std::string &path) { return path.substr(path.rfind('/') + 1); };
      const auto is_namesake = [&](const auto &entry) { return name(entry.first) == name(key); };
      return std::count_if(among.begin(), among.end(), is_namesake) > 1 ? key : name(key);
    }

    template <typename Pairs, typename Value>
    Value
    lookup(const Pairs &pairs, const std::string &key, const Value &fallback)
    {
      const auto entry =
        std::find_if(pairs.begin(), pairs.end(), [&](auto &pair) { return pair.first == key; });
      return entry == pairs.end() ? fallback : entry->second;
    }

    double
    final_value(const StudyRun &run, const std::string &quantity)
    {
      return failure(run.summary).empty() ? lookup(results_in(run.summary), quantity, no_number) :
                                            no_number;
    }

    /// Drops the keys, last first, that are not needed to tell the groups apart: a penalty that
    /// advances with the degree, say.
    std::vector<std::string>
    legend_labels(std::vector<Settings> groups)
    {
      for (std::size_t k = groups.empty() ? 0 : groups[0].size(); k-- > 0;)
        {
          std::vector<Settings> without = groups;
          for (Settings &settings : without)
            settings.erase(settings.begin() + k);
          if (std::set(without.begin(), without.end()).size() == groups.size())
            groups = without;
        }
      std::vector<std::string> labels(groups.size());
      std::transform(groups.begin(), groups.end(), labels.begin(), describe);
      return labels;
    }

    /// The expected order on the finest level that has one.
    double
    expected_order(const Series &series, const std::size_t norm)
    {
      for (auto level = series.levels.rbegin(); level != series.levels.rend(); ++level)
        if (!std::isnan(level->norms[norm].expected))
          return std::round(100 * level->norms[norm].expected) / 100;
      return no_number;
    }
  } // namespace

  std::string
  describe(const Settings &settings)
  {
    std::vector<std::string> parts;
    for (const auto &[key, value] : settings)
      parts.push_back(short_key(key, settings) + " = " + value);
    return join(parts, ", ");
  }

  SweepView::SweepView(const std::vector<StudyRun> &runs, const Sweep &sweep)
    : runs(runs)
    , sweep(sweep)
  {
    std::set<std::size_t> measured;
    std::set<Cause>       found;
    for (const Series &series : sweep.series)
      for (const Level &level : series.levels)
        for (std::size_t n = 0; n < error_norms.size(); ++n)
          if (!std::isnan(level.norms[n].error))
            {
              measured.insert(n);
              found.insert(level.norms[n].cause);
            }
    found.erase(Cause::none);
    norms.assign(measured.begin(), measured.end());
    causes.assign(found.begin(), found.end());

    if (norms.empty())
      for (const StudyRun &run : runs)
        for (const auto &[name, value] : results_in(run.summary))
          if (std::count(quantities.begin(), quantities.end(), name) == 0)
            quantities.push_back(name);
  }

  std::string
  SweepView::title() const
  {
    if (sweep.direction == Direction::none)
      return norms.empty() ? "Final values" : "Errors";
    return (norms.empty() ? "Final values under refinement in " : "Convergence in ") +
           std::string(sweep.direction == Direction::space ? "space" :
                       sweep.direction == Direction::time  ? "time" :
                                                             "space and time");
  }

  Table
  SweepView::table() const
  {
    Table table;
    for (const std::string &key : sweep.keys)
      table.add_column(short_key(key, runs[0].varied), Table::Align::left);
    for (const std::size_t n : norms)
      {
        table.add_column(error_norms[n].title, Table::Align::right, error_norms[n].latex_title);
        if (sweep.direction != Direction::none)
          table.add_column("order", Table::Align::left);
      }
    for (const std::string &quantity : quantities)
      table.add_column(quantity_name(quantity));
    if (norms.empty() && quantities.empty())
      table.add_column("status");

    for (const Series &series : sweep.series)
      add_series(table, series);
    return table;
  }

  void
  SweepView::add_series(Table &table, const Series &series) const
  {
    if (!series.shared.empty())
      table.add_heading(describe(series.shared));

    for (const Level &level : series.levels)
      {
        const StudyRun          &run = runs[level.run];
        std::vector<std::string> row;
        for (const std::string &key : sweep.keys)
          row.push_back(lookup(run.varied, key, std::string()));
        for (const std::size_t n : norms)
          {
            const auto &[error, order, expected, cause] = level.norms[n];
            row.push_back(std::isnan(error) ? "" : scientific(error, 4));
            if (sweep.direction != Direction::none)
              row.push_back(std::isnan(order) ? "" : fixed(order, 2));
            if (const auto c = std::find(causes.begin(), causes.end(), cause); c != causes.end())
              row.back() += {' ', static_cast<char>('a' + (c - causes.begin()))};
          }
        for (const std::string &quantity : quantities)
          {
            const double value = final_value(run, quantity);
            row.push_back(std::isnan(value) ? "" : general(value, 10));
          }
        if (!failure(run.summary).empty())
          {
            row.resize(sweep.keys.size());
            row.push_back(status(run.summary));
          }
        table.add_row(row);
      }

    std::vector<std::string> row(sweep.keys.size());
    for (const std::size_t n : norms)
      {
        const double expected = expected_order(series, n);
        row.insert(row.end(), {"", std::isnan(expected) ? "" : general(expected)});
      }
    if (!join(row, "").empty())
      {
        row[0] = "expected";
        table.add_row(row);
      }
  }

  std::vector<std::string>
  SweepView::notes() const
  {
    std::vector<std::string> notes(causes.size());
    for (std::size_t c = 0; c < causes.size(); ++c)
      notes[c] = static_cast<char>('a' + c) +
                 (": Below the expected order: " + explanation(causes[c]) + '.');
    return notes;
  }

  LinePlot
  SweepView::plot(const std::string                          &title,
                  const std::string                          &y_label,
                  const std::function<double(const Level &)> &value) const
  {
    LinePlot plot(title, sweep.direction == Direction::time ? "step size" : "mesh size", y_label);
    if (sweep.direction == Direction::none)
      {
        add_parameter_curves(plot, value);
        return plot;
      }

    std::vector<Settings> groups(sweep.series.size());
    for (std::size_t s = 0; s < groups.size(); ++s)
      groups[s] = sweep.series[s].shared;
    const std::vector<std::string> labels = legend_labels(groups);

    plot.x_scale = Scale::logarithmic;
    for (std::size_t s = 0; s < groups.size(); ++s)
      {
        plot.curves.push_back({labels[s], {}});
        for (const Level &level : sweep.series[s].levels)
          plot.curves.back().points.push_back({level.size, value(level)});
      }
    return plot;
  }

  void
  SweepView::add_parameter_curves(LinePlot                                   &plot,
                                  const std::function<double(const Level &)> &value) const
  {
    const auto number = [](const StudyRun &run, const std::string &key) {
      return parse_number(lookup(run.varied, key, std::string()));
    };
    const auto key = std::find_if(sweep.keys.begin(), sweep.keys.end(), [&](auto &candidate) {
      return std::all_of(
        runs.begin(), runs.end(), [&](auto &run) { return std::isfinite(number(run, candidate)); });
    });
    if (key == sweep.keys.end())
      return;

    Range                 range;
    std::vector<Settings> groups;
    for (const Level &level : sweep.series[0].levels)
      {
        Settings others = runs[level.run].varied;
        others.erase(others.begin() + (key - sweep.keys.begin()));
        const std::size_t g = std::find(groups.begin(), groups.end(), others) - groups.begin();
        if (g == groups.size())
          {
            groups.push_back(others);
            plot.curves.emplace_back();
          }
        plot.curves[g].points.push_back({number(runs[level.run], *key), value(level)});
        range.include(plot.curves[g].points.back().x);
      }

    const std::vector<std::string> labels = legend_labels(groups);
    for (std::size_t g = 0; g < groups.size(); ++g)
      {
        Curve &curve = plot.curves[g];
        curve.label  = labels[g];
        std::sort(
          curve.points.begin(), curve.points.end(), [](auto &a, auto &b) { return a.x < b.x; });
      }
    plot.x_label = short_key(*key, runs[0].varied);
    if (range.lower > 0 && range.upper > 20 * range.lower)
      plot.x_scale = Scale::logarithmic;
  }

  Files
  SweepView::figures() const
  {
    Files      figures;
    const auto add = [&](const std::string &stem, const LinePlot &figure) {
      if (figure.has_data())
        figures.emplace_back(sweep.direction == Direction::time ? stem + "_in_time" : stem,
                             figure.as_svg());
    };

    for (const std::size_t n : norms)
      {
        std::string title = error_norms[n].description;
        title[0]          = std::toupper(title[0]);
        LinePlot figure =
          plot(title, "error", [n](const Level &level) { return level.norms[n].error; });
        figure.y_scale = Scale::logarithmic;
        if (sweep.direction != Direction::none)
          for (std::size_t s = 0; s < sweep.series.size(); ++s)
            figure.curves[s].expected_slope = expected_order(sweep.series[s], n);
        add(error_norms[n].key, figure);
      }
    for (const std::string &quantity : quantities)
      add("final_" + quantity,
          plot("Final " + quantity_name(quantity),
               quantity_name(quantity),
               [&](const Level &level) { return final_value(runs[level.run], quantity); }));
    return figures;
  }
} // namespace lbrfd::report

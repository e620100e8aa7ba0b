#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/page.h>
#include <lbrfd/output/report/study.h>
#include <lbrfd/output/report/sweep_view.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace lbrfd
{
  namespace
  {
    using namespace report;
    using Json = nlohmann::ordered_json;

    /// The level of each run, by the index of the run.
    std::map<std::size_t, Level>
    levels_of(const Sweep &sweep)
    {
      std::map<std::size_t, Level> levels;
      for (const Series &series : sweep.series)
        for (const Level &level : series.levels)
          levels.emplace(level.run, level);
      return levels;
    }

    /// A second sweep is always in time.
    std::string
    order_name(const std::size_t sweep)
    {
      return sweep == 0 ? "order" : "time_order";
    }

    std::string
    column_name(const std::string &field, const std::string &quantity)
    {
      return field.empty() ? quantity : field + '_' + quantity;
    }

    /// Collects named cells, and has a column for each name that some row fills.
    class SparseTable
    {
    public:
      explicit SparseTable(const std::size_t n_rows)
        : n_rows(n_rows)
      {
      }

      void
      set(const std::size_t row, const std::string &name, const std::string &text)
      {
        if (text.empty())
          return;
        if (columns.try_emplace(name, n_rows).second)
          names.push_back(name);
        columns[name][row] = text;
      }

      void
      set(const std::size_t row, const std::string &name, const double value)
      {
        // A count should not turn into 1e+05.
        if (std::isfinite(value))
          set(row, name, value == std::round(value) ? general(value, 17) : full_precision(value));
      }

      Table
      table() const
      {
        Table table;
        for (const std::string &name : names)
          table.add_column(name);
        for (std::size_t row = 0; row < n_rows; ++row)
          {
            std::vector<std::string> cells(names.size());
            for (std::size_t c = 0; c < names.size(); ++c)
              cells[c] = columns.at(names[c])[row];
            table.add_row(cells);
          }
        return table;
      }

    private:
      std::size_t                                     n_rows;
      std::vector<std::string>                        names;
      std::map<std::string, std::vector<std::string>> columns;
    };

    /// The varied keys, status and size of each run.
    SparseTable
    overview(const std::vector<StudyRun> &runs)
    {
      SparseTable table(runs.size());
      for (std::size_t i = 0; i < runs.size(); ++i)
        {
          for (const auto &[key, value] : runs[i].varied)
            table.set(i, key, value);
          table.set(i, "status", status(runs[i].summary));
          for (const std::string key : {"unknowns", "steps"})
            table.set(i, key, number_at(runs[i].summary, "/" + key));
          table.set(
            i, "seconds", std::round(1000 * number_at(runs[i].summary, "/seconds/total")) / 1000);
        }
      return table;
    }
  } // namespace

  Study::Study(std::string title, Settings settings, std::vector<StudyRun> runs)
    : title(std::move(title))
    , settings(std::move(settings))
    , runs(std::move(runs))
    , parts{{"", this->runs, find_sweeps(this->runs)}}
  {
    std::vector<std::string> fields;
    for (const StudyRun &run : this->runs)
      if (fields.empty())
        fields = several_fields(run.summary);
    for (const std::string &field : fields)
      {
        Part &part = parts.emplace_back(Part{field, this->runs, {}});
        for (StudyRun &run : part.runs)
          run.summary = summary_of_field(run.summary, field);
        part.sweeps = find_sweeps(part.runs);
      }
  }

  template <typename Visit>
  void
  Study::for_each_view(const Visit &visit) const
  {
    // The whole shows the first field.
    for (std::size_t p = 0; p < parts.size(); p += p == 0 ? 2 : 1)
      for (const Sweep &sweep : parts[p].sweeps)
        {
          const SweepView view(parts[p].runs, sweep);
          visit(view.title() +
                  (parts.size() == 1 ? "" : ": field " + parts[std::max<std::size_t>(p, 1)].field),
                view,
                p == 0 ? "" : parts[p].field + '-');
        }
  }

  std::vector<std::string>
  Study::failures() const
  {
    std::vector<std::string> sentences;
    for (std::size_t i = 0; i < runs.size(); ++i)
      if (const std::string reason = failure(runs[i].summary); !reason.empty())
        sentences.push_back(printable("Run " + std::to_string(i + 1) + " (" +
                                      describe(runs[i].varied) + ") " + reason));
    return sentences;
  }

  std::string
  Study::table() const
  {
    std::vector<std::string> blocks;
    for_each_view([&](const std::string &heading, const SweepView &view, const std::string &) {
      blocks.push_back(heading + '\n' + view.table().as_text());
      if (const auto notes = view.notes(); !notes.empty())
        blocks.push_back(join(notes, "\n") + '\n');
    });
    if (const auto sentences = failures(); !sentences.empty())
      blocks.push_back(join(sentences, "\n") + '\n');
    return join(blocks, "\n");
  }

  Files
  Study::files(const std::string &version) const
  {
    Files files = as_html();
    files.insert(
      files.begin(),
      {{"summary.json", as_json(version)}, {"study.csv", as_csv()}, {"study.tex", as_latex()}});
    return files;
  }

  std::string
  Study::as_json(const std::string &version) const
  {
    Json entries = Json::array();
    for (const StudyRun &run : runs)
      {
        Json entry      = run.summary;
        entry["varied"] = Json::object();
        for (const auto &[key, value] : run.varied)
          entry["varied"][key] = value;
        entries.push_back(entry);
      }

    for (const Part &part : parts)
      for (std::size_t s = 0; s < part.sweeps.size(); ++s)
        for (const auto &[run, level] : levels_of(part.sweeps[s]))
          {
            Json orders = Json::object(), expected = Json::object(), low = Json::object();
            for (std::size_t n = 0; n < error_norms.size(); ++n)
              if (part.runs[run].summary.contains("errors"))
                {
                  // NaN is written as null.
                  orders[error_norms[n].key]   = level.norms[n].order;
                  expected[error_norms[n].key] = level.norms[n].expected;
                  if (level.norms[n].cause != Cause::none)
                    low[error_norms[n].key] = explanation(level.norms[n].cause);
                }
            const auto place = [&, &entry = entries[run]](const std::string &prefix) -> Json & {
              Json &whole = entry[prefix + order_name(s) + 's'];
              return part.field.empty() ? whole : whole["fields"][part.field];
            };
            place("")          = orders;
            place("expected_") = expected;
            place("low_")      = low;
          }
    return dump_json({{"format", 1}, {"version", version}, {"runs", entries}});
  }

  std::string
  Study::as_csv() const
  {
    SparseTable table = overview(runs);
    for (std::size_t i = 0; i < runs.size(); ++i)
      if (failure(runs[i].summary).empty())
        {
          table.set(i, "mesh_size", runs[i].mesh_size);
          table.set(i, "step_size", runs[i].step_size);
          for (const Part &part : parts)
            for (const NamedNumbers &numbers :
                 {results_in(part.runs[i].summary), numbers_in(part.runs[i].summary, "errors")})
              for (const auto &[name, value] : numbers)
                table.set(i, column_name(part.field, name), value);
        }

    for (const Part &part : parts)
      for (std::size_t s = 0; s < part.sweeps.size(); ++s)
        for (const auto &[run, level] : levels_of(part.sweeps[s]))
          for (std::size_t n = 0; n < error_norms.size(); ++n)
            {
              const std::string name =
                column_name(part.field, error_norms[n].key + ('_' + order_name(s)));
              table.set(run, name, level.norms[n].order);
              table.set(run, name + "_expected", level.norms[n].expected);
            }

    for (std::size_t i = 0; i < runs.size(); ++i)
      table.set(i, "message", failure(runs[i].summary));
    return table.table().as_csv();
  }

  std::string
  Study::as_latex() const
  {
    std::string latex;
    for_each_view([&](const std::string &heading, const SweepView &view, const std::string &) {
      latex += "\\begin{table}\n\\centering\\scriptsize\\setlength{\\tabcolsep}{2pt}\n\\caption{" +
               escape_latex(title) + ". " + escape_latex(heading) + '.';
      for (const std::string &note : view.notes())
        latex += '\n' + escape_latex(note);
      // The box centres a table that is a little wider than the text.
      latex += "}\n\\makebox[\\linewidth]{%\n" + view.table().as_latex() + "}\n\\end{table}\n";
    });
    return latex;
  }

  Files
  Study::as_html() const
  {
    Page page(title);
    for (const std::string &sentence : failures())
      page.add_warning(sentence);

    for_each_view(
      [&](const std::string &heading, const SweepView &view, const std::string &prefix) {
        page.add_heading(heading);
        page.add_table(view.table());
        for (const std::string &note : view.notes())
          page.add_paragraph(note);
        for (const auto &[stem, svg] : view.figures())
          page.add_figure(prefix + stem, svg);
      });

    page.add_heading("Runs");
    page.add_table(overview(runs).table());
    page.add_settings(settings);
    return page.files();
  }
} // namespace lbrfd

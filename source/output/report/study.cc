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
    , sweeps(find_sweeps(this->runs))
  {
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
    for (const Sweep &sweep : sweeps)
      {
        const SweepView view(runs, sweep);
        blocks.push_back(view.title() + '\n' + view.table().as_text());
        if (const auto notes = view.notes(); !notes.empty())
          blocks.push_back(join(notes, "\n") + '\n');
      }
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

    for (std::size_t s = 0; s < sweeps.size(); ++s)
      for (const auto &[run, level] : levels_of(sweeps[s]))
        {
          Json orders = Json::object(), expected = Json::object(), low = Json::object();
          for (std::size_t n = 0; n < error_norms.size(); ++n)
            if (runs[run].summary.contains("errors"))
              {
                // NaN is written as null.
                orders[error_norms[n].key]   = level.norms[n].order;
                expected[error_norms[n].key] = level.norms[n].expected;
                if (level.norms[n].cause != Cause::none)
                  low[error_norms[n].key] = explanation(level.norms[n].cause);
              }
          const std::string name           = order_name(s) + 's';
          entries[run][name]               = orders;
          entries[run]["expected_" + name] = expected;
          entries[run]["low_" + name]      = low;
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
          for (const char *section : {"final", "errors"})
            for (const auto &[name, value] : numbers_in(runs[i].summary, section))
              table.set(i, name, value);
        }

    for (std::size_t s = 0; s < sweeps.size(); ++s)
      for (const auto &[run, level] : levels_of(sweeps[s]))
        for (std::size_t n = 0; n < error_norms.size(); ++n)
          {
            const std::string name = error_norms[n].key + ('_' + order_name(s));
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
    for (const Sweep &sweep : sweeps)
      {
        const SweepView view(runs, sweep);
        latex +=
          "\\begin{table}\n\\centering\\scriptsize\\setlength{\\tabcolsep}{2pt}\n\\caption{" +
          escape_latex(title) + ". " + view.title() + '.';
        for (const std::string &note : view.notes())
          latex += '\n' + escape_latex(note);
        // The box centres a table that is a little wider than the text.
        latex += "}\n\\makebox[\\linewidth]{%\n" + view.table().as_latex() + "}\n\\end{table}\n";
      }
    return latex;
  }

  Files
  Study::as_html() const
  {
    Page page(title);
    for (const std::string &sentence : failures())
      page.add_warning(sentence);

    for (const Sweep &sweep : sweeps)
      {
        const SweepView view(runs, sweep);
        page.add_heading(view.title());
        page.add_table(view.table());
        for (const std::string &note : view.notes())
          page.add_paragraph(note);
        for (const auto &[stem, svg] : view.figures())
          page.add_figure(stem, svg);
      }

    page.add_heading("Runs");
    page.add_table(overview(runs).table());
    page.add_settings(settings);
    return page.files();
  }
} // namespace lbrfd

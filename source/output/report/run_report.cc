#include <lbrfd/output/report/history_plots.h>
#include <lbrfd/output/report/run_report.h>
#include <lbrfd/output/report/summary.h>
#include <lbrfd/output/report/text.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace lbrfd
{
  namespace
  {
    using namespace report;

    /// The movie's share of a page of at most 10 MB.
    constexpr std::size_t movie_bytes = 7'000'000;

    /// The first field's figures have the names that those of a single one have. Beside a movie the
    /// page shows only profiles, which have all times in one plot.
    void
    add_stills(Page                          &page,
               const std::vector<FieldImage> &pictures,
               const std::string             &title,
               const bool                     has_movie)
    {
      std::vector<std::string> names;
      for (const FieldImage &picture : pictures)
        if (std::count(names.begin(), names.end(), picture.field) == 0)
          names.push_back(picture.field);

      for (const std::string &name : names)
        {
          const std::string stem = name == names[0] ? "field" : "field-" + name;
          if (!has_movie || pictures[0].ny == 1)
            page.add_heading(names.size() == 1 ? title : "Field " + name);
          std::vector<FieldImage> profiles;
          std::size_t             n_figures = 0;
          Range                   scale;
          for (const FieldImage &picture : pictures)
            if (picture.field == name)
              include_values(scale, picture);

          for (const FieldImage &picture : pictures)
            if (picture.field != name || !picture.is_still)
              continue;
            else if (picture.ny == 1)
              profiles.push_back(picture);
            else
              (page.*(has_movie ? &Page::add_file : &Page::add_figure))(
                stem + '_' + std::to_string(n_figures++), field_picture(picture, scale));
          if (!profiles.empty())
            page.add_figure(stem, field_profiles(profiles, title));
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
        add_section((results.contains("eigenvalues") ? "Rates of decay" : "Final values") + of,
                    results_in(results),
                    ten_digits);
        add_section("Errors" + of, errors, [](const double error) { return scientific(error, 4); });
      };

      const std::vector<std::string> fields = several_fields(summary);
      NamedNumbers                   size;
      for (const std::string key : {"unknowns", "steps", "time"})
        size.emplace_back(key, number_at(summary, "/" + key));
      if (const double most = number_at(summary, "/most_unknowns");
          most > number_at(summary, "/unknowns"))
        size.emplace(size.begin() + 1, "most_unknowns", most);
      if (!fields.empty())
        for (const std::string key : {"energy", "length_scale"})
          size.emplace_back(key, number_at(summary, "/final/" + key));
      add_section(
        "Run " + (status(summary) == "running" ? "under way" : status(summary)), size, ten_digits);
      if (fields.empty())
        add_results(summary, "");
      for (const std::string &field : fields)
        add_results(summary_of_field(summary, field), " of " + field);
      if (!fields.empty())
        {
          add_section("Integrals", numbers_in(summary.at("final"), "integrals"), ten_digits);
          add_section("Measures", numbers_in(summary.at("final"), "measures"), ten_digits);
        }
      add_section("Accuracy",
                  {{"asked", number_at(summary, "/accuracy/asked")},
                   {"reached", number_at(summary, "/accuracy/reached")}},
                  [](const double error) { return scientific(error, 1); });
      add_section("", {{"up to the time", number_at(summary, "/accuracy/until")}}, ten_digits);
      add_section("Estimated relative L2 error",
                  {{"in space", number_at(summary, "/estimates/space")},
                   {"in time", number_at(summary, "/estimates/time")}},
                  [](const double error) { return scientific(error, 1); });
      add_section("Work", numbers_in(summary, "work"), ten_digits);
      add_section("Seconds", numbers_in(summary, "seconds"), [](auto s) { return fixed(s, 2); });
      return table;
    }
  } // namespace

  Files
  run_report(const RunRecord &record)
  {
    Page page(record.title);
    if (status(record.summary) == "running")
      page.add_paragraph(
        "The run was under way when this page was written. Load it again to see more.");
    else if (const std::string reason = failure(record.summary); !reason.empty())
      page.add_warning("Run " + reason);
    for (const std::string &warning : record.warnings)
      page.add_warning(warning);

    const std::vector<Frame> movie = make_movie(record.fields, movie_bytes);
    page.add_movie(movie);
    add_stills(page,
               record.fields,
               record.summary.contains("eigenvalues") ? "Modes" : "Solution",
               !movie.empty());
    page.add_table(results_table(record.summary));
    if (!record.equations.empty())
      {
        page.add_heading("Equations");
        page.add_lines(record.equations);
      }

    if (!record.moments.empty())
      page.add_heading("Bending moments");
    for (const FieldImage &picture : record.moments)
      page.add_figure(picture.field,
                      picture.ny == 1 ? field_profiles({picture}, "Bending moment") :
                                        field_picture(picture));
    if (record.error)
      {
        page.add_heading("Estimated error in space");
        page.add_figure("error_map",
                        record.error->ny == 1 ?
                          field_profiles({*record.error}, "Where the error lies") :
                          field_picture(*record.error));
      }
    add_history(page, record.history_csv, record.summary);
    page.add_settings(record.settings);
    return page.files();
  }

  std::string
  closing_table(const nlohmann::ordered_json &summary)
  {
    return results_table(summary).as_text();
  }
} // namespace lbrfd

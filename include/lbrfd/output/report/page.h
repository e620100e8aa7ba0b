#pragma once

#include <lbrfd/output/report/files.h>
#include <lbrfd/output/report/movie.h>
#include <lbrfd/output/report/table.h>

#include <string>

namespace lbrfd::report
{
  /// Builds report.html from top to bottom. The page loads nothing, and its only
  /// script plays a movie.
  class Page
  {
  public:
    explicit Page(std::string title);

    void
    add_heading(const std::string &text);

    void
    add_paragraph(const std::string &text);

    /// Text that keeps its lines and their indentation.
    void
    add_lines(const std::string &text);

    /// A paragraph that stands out.
    void
    add_warning(const std::string &text);

    void
    add_table(const Table &table);

    /// Keeps an SVG document as the file @p stem.svg, and shows it unless the page is full.
    void
    add_figure(const std::string &stem, const std::string &svg);

    /// The same without showing it.
    void
    add_file(const std::string &stem, const std::string &svg);

    /// Shows the last frame, with a slider that leads to the others.
    void
    add_movie(const std::vector<Frame> &frames);

    /// A heading and a table, with the keys grouped by their section.
    void
    add_settings(const Settings &settings);

    /// report.html, then the figures.
    Files
    files() const;

  private:
    std::string title;
    std::string body;
    Files       figures;
    bool        has_slider = false, is_full = false;
  };
} // namespace lbrfd::report

#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/page.h>
#include <lbrfd/output/report/text.h>

namespace lbrfd::report
{
  namespace
  {
    constexpr const char *head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #222; background: white;
       max-width: 1180px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h2 { margin-top: 1.6em; border-bottom: 1px solid #ccc; }
figure { display: inline-block; vertical-align: top; margin: 0 8px 16px 0; max-width: 100%; }
figure > svg { max-width: 100%; height: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 10px; text-align: left; vertical-align: top; }
th { border-bottom: 1px solid #888; }
pre { white-space: pre-wrap; }
.table { overflow-x: auto; margin: 1em 0; }
.right { text-align: right; white-space: nowrap; }
.heading { background: #eef2f6; border: none; }
.warning { background: #fff4e0; border-left: 4px solid #d55e00; padding: 6px 12px; }
</style>
)";
  } // namespace

  Page::Page(std::string title)
    : title(std::move(title))
  {
  }

  void
  Page::add_heading(const std::string &text)
  {
    body += "<h2>" + escape_xml(text) + "</h2>\n";
  }

  void
  Page::add_paragraph(const std::string &text)
  {
    body += "<p>" + escape_xml(text) + "</p>\n";
  }

  void
  Page::add_lines(const std::string &text)
  {
    body += "<pre>";
    for (const std::string_view line : split(text, '\n'))
      body += escape_xml(std::string(line)) + '\n';
    body += "</pre>\n";
  }

  void
  Page::add_warning(const std::string &text)
  {
    body += "<p class='warning'>" + escape_xml(text) + "</p>\n";
  }

  void
  Page::add_table(const Table &table)
  {
    body += table.as_html();
  }

  void
  Page::add_figure(const std::string &stem, const std::string &svg)
  {
    body += "<figure>" + svg + "</figure>\n";
    figures.emplace_back(stem + ".svg", svg);
  }

  void
  Page::add_settings(const Settings &settings)
  {
    if (settings.empty())
      return;

    Table table;
    table.add_column("", Table::Align::left);
    table.add_column("", Table::Align::left);
    std::string current_section;
    for (const auto &[key, value] : settings)
      {
        const std::size_t slash   = key.rfind('/');
        const std::string section = slash == std::string::npos ? "" : key.substr(0, slash);
        if (section != current_section)
          table.add_heading(section.empty() ? "General" : section);
        current_section = section;
        table.add_row({key.substr(slash + 1), value});
      }
    add_heading("Settings");
    add_table(table);
  }

  Files
  Page::files() const
  {
    const std::string name = escape_xml(title);
    Files             files{{"report.html",
                             head + ("<title>" + name + "</title>\n</head>\n<body>\n<h1>" + name) + "</h1>\n" +
                               body + "</body>\n</html>\n"}};
    files.insert(files.end(), figures.begin(), figures.end());
    return files;
  }
} // namespace lbrfd::report

#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/page.h>
#include <lbrfd/output/report/text.h>

#include <utility>

namespace lbrfd::report
{
  namespace
  {
    /// Figures stop at this size, which leaves the page with its tables below 10 MB.
    constexpr std::size_t full_page = 9'000'000;

    constexpr const char *preamble = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
)";

    constexpr const char *player = R"(<script type="module">
const frames = [...document.querySelectorAll('.frame')];
const [button, slider, caption] = document.querySelector('.controls').children;
const millisecondsPerFrame = Math.min(400, 8000 / frames.length);
let timer = 0;
function show(index) {
  slider.value = index;
  frames.forEach((frame, i) => { frame.hidden = i !== index; });
  caption.textContent = frames[index].title;
}
function pause() {
  clearInterval(timer);
  timer = 0;
  button.textContent = 'Play';
}
function step() {
  show((slider.valueAsNumber + 1) % frames.length);
  if (slider.valueAsNumber === frames.length - 1) pause();
}
slider.oninput = slider.onchange = () => { pause(); show(slider.valueAsNumber); };
button.onclick = () => {
  if (timer) return pause();
  button.textContent = 'Pause';
  timer = setInterval(step, millisecondsPerFrame);
  step();
};
</script>
)";

    constexpr const char *style = R"(<style>
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #222; background: white;
       max-width: 1180px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h2 { margin-top: 1.6em; border-bottom: 1px solid #ccc; }
figure { display: inline-block; vertical-align: top; margin: 0 8px 16px 0; max-width: 100%; }
figure > svg { max-width: 100%; height: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 10px; text-align: left; vertical-align: top; }
th { border-bottom: 1px solid #888; }
pre { white-space: pre-wrap; }
.frame figure:only-child > svg { width: 640px; }
.controls { display: flex; align-items: center; gap: 12px; margin: 1em 0; }
.controls button { width: 5em; }
.controls input { flex: 0 1 420px; }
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
    add_file(stem, svg);
    if (body.size() + svg.size() <= full_page)
      body += "<figure>" + svg + "</figure>\n";
    else if (!std::exchange(is_full, true))
      add_paragraph("This page is full. Further figures are in the SVG files beside it.");
  }

  void
  Page::add_file(const std::string &stem, const std::string &svg)
  {
    figures.emplace_back(stem + ".svg", svg);
  }

  void
  Page::add_movie(const std::vector<Frame> &frames)
  {
    has_slider = frames.size() > 1;
    if (const std::string last = std::to_string(frames.size() - 1); has_slider)
      body += "<div class='controls'><button type='button'>Play</button><input type='range' "
              "aria-label='Snapshot' autocomplete='off' min='0' max='" +
              last + "' value='" + last + "'><output>" + escape_xml(frames.back().caption) +
              "</output></div>\n";
    for (const Frame &frame : frames)
      {
        body += "<div class='frame' title='" + escape_xml(frame.caption) +
                (&frame == &frames.back() ? "'>" : "' hidden>");
        for (const std::string &svg : frame.figures)
          body += "<figure>" + svg + "</figure>\n";
        body += "</div>\n";
      }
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
    const std::string policy =
      std::string("<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; ") +
      "img-src data:; style-src 'unsafe-inline'" +
      (has_slider ? "; script-src 'unsafe-inline'" : "") + "\">\n";
    Files files{{"report.html",
                 preamble + policy + style + "<title>" + name + "</title>\n</head>\n<body>\n<h1>" +
                   name + "</h1>\n" + body + (has_slider ? player : "") + "</body>\n</html>\n"}};
    files.insert(files.end(), figures.begin(), figures.end());
    return files;
  }
} // namespace lbrfd::report

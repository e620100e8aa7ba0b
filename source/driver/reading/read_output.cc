#include <lbrfd/driver/reading/read_output.h>
#include <lbrfd/output/history_rows.h>
#include <lbrfd/output/measures.h>
#include <lbrfd/output/report/summary.h>

namespace lbrfd
{
  namespace
  {
    constexpr long long most_snapshots = 100'000;

    /// Logarithmic snapshots span this factor in time.
    constexpr double span_of_snapshots = 1000;

    /// Sorted, and each once. Those after the end get a warning, which says what they lack.
    std::vector<double>
    read_times(const Reader &in, const std::string &key, const std::string &lack, RunInput &input)
    {
      std::vector<double> times = parse_numbers(in.text(key), in.constants);
      std::sort(times.begin(), times.end());
      times.erase(std::unique(times.begin(), times.end()), times.end());
      in.require(times.empty() || times.front() >= 0, key, "a time must not be negative");
      if (!times.empty() && times.back() > input.time.end * (1 + 1e-12))
        input.warnings.push_back(in.text(key).origin + ": the times after Time/End get no " + lack +
                                 '.');
      return times;
    }

    std::vector<double>
    read_snapshot_times(const Reader &in, RunInput &input)
    {
      const std::string  key = "Output/Snapshot times", text = in.text(key).text;
      const unsigned int n         = in.integer("Output/Snapshots", 0, most_snapshots);
      const auto         is_letter = [](const unsigned char c) { return std::isalpha(c) != 0; };
      if (!std::all_of(text.begin(), text.end(), is_letter) || in.constants.has(text))
        return read_times(in, key, "snapshot", input);

      std::vector<double> times = evenly_spaced(input.time.end, n);
      if (in.choice<bool>(key, {{"linear"}, {"logarithmic", "log", "geometric"}}))
        for (unsigned int i = 1; i < n; ++i)
          times[i] = input.time.end / std::pow(span_of_snapshots, double(n - i) / (n - 1));
      return times;
    }

    Coordinates
    as_point(const Reader              &in,
             const std::string         &key,
             const std::vector<double> &numbers,
             const unsigned int         dim)
    {
      in.require(numbers.size() == dim,
                 key,
                 "each point needs " + std::to_string(dim) + " coordinate(s), but one has " +
                   std::to_string(numbers.size()) + ". Semicolons separate " +
                   (key == "Output/Lines" ? "lines" : "points") +
                   "; a number takes no decimal comma");
      Coordinates point{};
      std::copy(numbers.begin(), numbers.end(), point.begin());
      return point;
    }

    void
    read_lines(const Reader &in, RunInput &input)
    {
      const std::string key = "Output/Lines";
      for (const std::string &line : split_words(in.text(key).text, ";"))
        {
          const std::vector<std::string> ends = split_words(line, ":");
          in.require(ends.size() == 2,
                     key,
                     "a line has two ends with a colon between them, as in 0, 0.5: 1, 0.5");
          const auto end = [&](const unsigned int i) {
            return as_point(in,
                            key,
                            parse_numbers({ends[i], in.text(key).origin}, in.constants),
                            input.dimension);
          };
          input.output.lines.push_back({end(0), end(1)});
          in.require(
            end(0) != end(1), key, "the ends of a line must differ; Probes records a point");
        }
      for (const ModelField &field : input.model.fields)
        in.require(input.output.lines.empty() || (field.name != "time" && field.name != "distance"),
                   key,
                   "the profiles have a column '" + field.name +
                     "' already, so the field of that name needs another");
      if (!input.output.lines.empty() && input.output.snapshot_times.empty())
        input.warnings.push_back(in.text(key).origin +
                                 ": there are no snapshots, and so no profiles.");
    }

    void
    check_derived_fields(const Reader &in, const RunInput &input)
    {
      std::vector<std::string> taken = input.model.names();
      taken.insert(taken.end(), {"time", "distance", "x", "y", "z"});
      if (input.model.is_plate())
        taken.insert(taken.end(), moment_names.begin(), moment_names.end());
      for (const Measured &derived : input.output.derived)
        in.require(std::count(taken.begin(), taken.end(), derived.name) == 0,
                   "Output/Fields",
                   "the output has '" + derived.name + "' already; choose another name");
    }

    /// Each with the key that asks for it.
    std::vector<std::pair<std::string, std::string>>
    columns_of_user(const OutputSettings &output)
    {
      std::vector<std::pair<std::string, std::string>> columns;
      for (const Measured &integrand : output.integrands)
        columns.emplace_back("Output/Integrals", integrand.name);
      for (const Measured &derived : output.derived)
        for (std::size_t probe = 0; probe < output.probes.size(); ++probe)
          columns.emplace_back("Output/Fields", report::name_at_probe(derived.name, probe));
      for (const Crossing &crossing : output.crossings)
        columns.emplace_back("Output/Crossings", crossing.name);
      for (const Measured &regions : output.regions)
        for (const char *suffix : suffixes_of_regions)
          columns.emplace_back("Output/Regions", regions.name + suffix);
      return columns;
    }

    void
    read_measures(const Reader &in, const ModelText &model, RunInput &input)
    {
      OutputSettings &output = input.output;
      const Text      stop   = in.text("Time/Stop when");
      output.integrands =
        parse_named_functions(in.text("Output/Integrals"), model, in.constants, input.dimension);
      output.derived =
        parse_named_functions(in.text("Output/Fields"), model, in.constants, input.dimension);
      output.crossings =
        parse_crossings(in.text("Output/Crossings"), model, in.constants, input.dimension);
      output.regions =
        parse_regions(in.text("Output/Regions"), model, in.constants, input.dimension);
      check_derived_fields(in, input);

      const std::vector<std::pair<std::string, std::string>> own = columns_of_user(output);
      if (own.empty() && stop.text.empty())
        return;
      std::vector<std::string> columns =
        history_columns(input.model, *input.system, input.time.scheme, output.probes.size());
      for (const auto &[key, column] : own)
        {
          in.require(std::count(columns.begin(), columns.end(), column) == 0,
                     key,
                     "'" + column + "' is a column of the history already; choose another name");
          columns.push_back(column);
        }
      if (!stop.text.empty())
        output.stop_condition.emplace(stop, in.constants, columns);
      if (!stop.text.empty() && input.analysis != Analysis::transient)
        input.warnings.push_back(stop.origin +
                                 ": this is not used, because Analysis is not transient.");
      for (const char *key : {"Output/Integrals", "Output/Crossings", "Output/Regions"})
        if (!in.text(key).text.empty() && input.analysis == Analysis::modes)
          input.warnings.push_back(in.text(key).origin +
                                   ": this is not used, because Analysis is modes.");
    }
  } // namespace

  void
  read_output(const Reader &in, const ModelText &model, RunInput &input)
  {
    OutputSettings &output   = input.output;
    output.snapshot_times    = read_snapshot_times(in, input);
    output.diagnostics_every = in.integer("Output/Diagnostics every", 0, max_count);
    if (!is_auto(in.text("Output/Checkpoint every")))
      output.checkpoint_every = in.integer("Output/Checkpoint every", 0, max_count);
    output.maximum_norm =
      in.choice<MaximumNorm>("Output/Maximum norm", {{"true maximum", "true"}, {"paper"}});
    output.times = read_times(in, "Output/Times", "row", input);
    for (const std::vector<double> &point : parse_points(in.text("Output/Probes"), in.constants))
      output.probes.push_back(as_point(in, "Output/Probes", point, input.dimension));
    read_lines(in, input);
    read_measures(in, model, input);
  }
} // namespace lbrfd

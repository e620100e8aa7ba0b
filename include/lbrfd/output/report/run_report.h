#pragma once

#include <lbrfd/output/report/field_image.h>
#include <lbrfd/output/report/files.h>

#include <nlohmann/json.hpp>

#include <optional>
#include <string>
#include <vector>

namespace lbrfd
{
  /// What is known of one run, whether it has finished, has failed or is under way.
  struct RunRecord
  {
    std::string title;
    Settings    settings;

    /// The content of summary.json. What is missing or null is left out of the report.
    nlohmann::ordered_json summary = nlohmann::ordered_json::object();

    /// The text of history.csv.
    std::string history_csv;

    std::vector<FieldImage>  fields;
    std::vector<std::string> warnings;

    /// The equations as they were understood, in lines of text.
    std::string equations = {};

    /// Where the error in space lies at the end.
    std::optional<FieldImage> error = {};

    /// Those of a plate, at the end.
    std::vector<FieldImage> moments = {};
  };

  /// report.html, which needs no other file, and each of its figures as SVG.
  Files
  run_report(const RunRecord &record);

  /// The results, errors and timings of a run, for the terminal. It does not repeat the
  /// message of a failure.
  std::string
  closing_table(const nlohmann::ordered_json &summary);
} // namespace lbrfd

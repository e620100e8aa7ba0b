#pragma once

#include <lbrfd/output/report/field_image.h>
#include <lbrfd/output/report/files.h>

#include <nlohmann/json.hpp>

#include <string>
#include <vector>

namespace lbrfd
{
  /// What is known of one run when it ends, whether it finished or not.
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
  };

  /// report.html, which needs no other file, and each of its figures as SVG.
  Files
  run_report(const RunRecord &record);

  /// The results, errors and timings of a run, for the terminal. It does not repeat the message of
  /// a failure.
  std::string
  closing_table(const nlohmann::ordered_json &summary);
} // namespace lbrfd

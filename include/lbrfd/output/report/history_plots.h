#pragma once

#include <lbrfd/output/report/page.h>

#include <nlohmann/json_fwd.hpp>

namespace lbrfd::report
{
  /// Plots the columns of history.csv. The summary names the fields and the integrals.
  void
  add_history(Page &page, const std::string &csv, const nlohmann::ordered_json &summary);
} // namespace lbrfd::report

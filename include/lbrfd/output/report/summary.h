#pragma once

#include <nlohmann/json_fwd.hpp>

#include <array>
#include <string>
#include <vector>

/// Reading the summary of a run, of which any part may be missing or null.
namespace lbrfd::report
{
  /// An entry of the summary's "errors".
  struct ErrorNorm
  {
    const char *key, *title, *latex_title, *description;
  };

  inline constexpr std::array<ErrorNorm, 5> error_norms = {
    {{"startup_l2", "startup L2", "startup $L^2$", "largest L2 error of the startup"},
     {"marching_l2", "L2", "$L^2$", "largest L2 error after the startup"},
     {"marching_linf", "Linf", "$L^\\infty$", "largest pointwise error after the startup"},
     {"marching_energy", "energy", "energy", "largest energy error after the startup"},
     {"final_l2", "final L2", "final $L^2$", "L2 error at the final time"}}};

  using NamedNumbers = std::vector<std::pair<std::string, double>>;

  /// The number at a path such as "/final/mass", or NaN.
  double
  number_at(const nlohmann::ordered_json &summary, const std::string &path);

  /// The numbers in an object such as "final", with NaN for null. An array has a
  /// number for each probe.
  NamedNumbers
  numbers_in(const nlohmann::ordered_json &summary, const std::string &section);

  /// The name of one entry in a list by probes: "probe_1" for "probes", and else such as
  /// "moment_xx_probe_1".
  std::string
  name_at_probe(const std::string &list, std::size_t index);

  /// Those of the user's integrals in "final".
  std::vector<std::string>
  integral_names(const nlohmann::ordered_json &summary);

  /// The numbers in "final", its integrals, and then eigenvalue_1, eigenvalue_2, ...
  NamedNumbers
  results_in(const nlohmann::ordered_json &summary);

  /// The names of a run's fields, if it has several.
  std::vector<std::string>
  several_fields(const nlohmann::ordered_json &summary);

  /// The summary as if this field were the only one: "final" and "errors" are its own.
  nlohmann::ordered_json
  summary_of_field(const nlohmann::ordered_json &summary, const std::string &name);

  /// "finished", "failed" or "interrupted". A report may also be of one that is "running".
  std::string
  status(const nlohmann::ordered_json &summary);

  /// Such as "failed: u is not finite at step 7". Empty if the run finished.
  std::string
  failure(const nlohmann::ordered_json &summary);

  /// Words for a key of the summary or a column of the history: "L2 norm" for "l2_norm".
  std::string
  quantity_name(std::string key);
} // namespace lbrfd::report

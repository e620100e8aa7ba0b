#include <lbrfd/output/report/summary.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <limits>
#include <map>

namespace lbrfd::report
{
  namespace
  {
    using Json = nlohmann::ordered_json;

    double
    as_number(const Json &entry)
    {
      return entry.is_number() ? entry.get<double>() : std::numeric_limits<double>::quiet_NaN();
    }

    std::string
    text_at(const Json &summary, const std::string &key, const std::string &fallback)
    {
      const auto entry = summary.find(key);
      return entry != summary.end() && entry->is_string() ? entry->get<std::string>() : fallback;
    }
  } // namespace

  double
  number_at(const Json &summary, const std::string &path)
  {
    const Json::json_pointer pointer(path);
    return as_number(summary.contains(pointer) ? summary.at(pointer) : Json());
  }

  NamedNumbers
  numbers_in(const Json &summary, const std::string &section)
  {
    NamedNumbers numbers;
    if (!summary.contains(section))
      return numbers;
    for (const auto &entry : summary.at(section).items())
      if (entry.value().is_array())
        for (std::size_t i = 0; i < entry.value().size(); ++i)
          numbers.emplace_back(name_at_probe(entry.key(), i), as_number(entry.value()[i]));
      else if (entry.value().is_number() || entry.value().is_null())
        numbers.emplace_back(entry.key(), as_number(entry.value()));
    return numbers;
  }

  std::string
  name_at_probe(const std::string &list, const std::size_t index)
  {
    return (list == "probes" ? "" : list + '_') + "probe_" + std::to_string(index + 1);
  }

  std::vector<std::string>
  integral_names(const Json &summary)
  {
    std::vector<std::string> names;
    if (summary.contains("final"))
      for (const auto &integral : numbers_in(summary.at("final"), "integrals"))
        names.push_back(integral.first);
    return names;
  }

  NamedNumbers
  results_in(const Json &summary)
  {
    NamedNumbers numbers = numbers_in(summary, "final");
    for (const std::string &name : integral_names(summary))
      numbers.emplace_back(name, number_at(summary, "/final/integrals/" + name));
    if (summary.contains("final"))
      for (const auto &measure : numbers_in(summary.at("final"), "measures"))
        numbers.push_back(measure);
    const Json eigenvalues =
      summary.contains("eigenvalues") ? summary.at("eigenvalues") : Json::array();
    for (std::size_t i = 0; i < eigenvalues.size(); ++i)
      numbers.emplace_back("eigenvalue_" + std::to_string(i + 1), as_number(eigenvalues[i]));
    return numbers;
  }

  std::vector<std::string>
  several_fields(const Json &summary)
  {
    const Json::json_pointer fields("/final/fields");
    std::vector<std::string> names;
    if (summary.contains(fields) && summary.at(fields).size() > 1)
      for (const auto &entry : summary.at(fields).items())
        names.push_back(entry.key());
    return names;
  }

  Json
  summary_of_field(const Json &summary, const std::string &name)
  {
    Json own = summary;
    for (const char *section : {"final", "errors"})
      if (const auto path = Json::json_pointer() / section / "fields" / name;
          summary.contains(path))
        own[section] = summary.at(path);
      else
        own.erase(section);
    return own;
  }

  std::string
  status(const Json &summary)
  {
    return text_at(summary, "status", "finished");
  }

  std::string
  failure(const Json &summary)
  {
    if (status(summary) == "finished")
      return "";
    const std::string message = text_at(summary, "message", "");
    return status(summary) + (message.empty() ? "" : ": " + message);
  }

  std::string
  quantity_name(std::string key)
  {
    static const std::map<std::string, std::string> names = {{"l2_norm", "L2 norm"},
                                                             {"energy", "free energy"},
                                                             {"g_energy", "G-energy"},
                                                             {"l2_error", "L2 error"},
                                                             {"linf_error", "Linf error"}};
    if (const auto name = names.find(key); name != names.end())
      return name->second;
    std::replace(key.begin(), key.end(), '_', ' ');
    return key;
  }
} // namespace lbrfd::report

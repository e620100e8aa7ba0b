#include <lbrfd/driver/comparison.h>
#include <lbrfd/output/file.h>

#include <boost/algorithm/string.hpp>
#include <boost/crc.hpp>

namespace lbrfd
{
  Settings
  comparable_entries(const RunInput &input, const Affects up_to)
  {
    const ParameterFile                 &parameters = input.parameters;
    std::map<std::string, std::uint32_t> checksums_of_data;
    for (const NamedData &data : input.model.data)
      checksums_of_data["Data " + data.name + "/File"] = data.data->checksum;
    for (const NamedTable &table : input.model.tables)
      checksums_of_data["Table " + table.name + "/File"] = table.function->checksum;

    Settings entries;
    for (auto [key, value] : parameters.entries())
      if (parameters.declaration(key).affects <= up_to)
        {
          // A file may move, but not change.
          if (checksums_of_data.count(key) > 0)
            value = "data with the checksum " + std::to_string(checksums_of_data[key]);
          else if (key == "Mesh/File" && !value.empty())
            {
              const std::string  content = read_file(parameters.get(key).directory / value);
              boost::crc_32_type checksum;
              checksum.process_bytes(content.data(), content.size());
              value = "a file with the checksum " + std::to_string(checksum());
            }
          else
            boost::erase_all(value, " ");
          entries.emplace_back(
            key, key == "Plugin" ? std::filesystem::path(value).filename().string() : value);
        }
    return entries;
  }

  bool
  may_share(const RunInput &a, const RunInput &b, const Affects stage)
  {
    // A plugin's code may give each run a mesh or a model of its own.
    return a.parameters.get("Plugin").text.empty() && a.mesh.rules == b.mesh.rules &&
           comparable_entries(a, stage) == comparable_entries(b, stage);
  }
} // namespace lbrfd

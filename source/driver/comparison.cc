#include <lbrfd/driver/comparison.h>
#include <lbrfd/output/file.h>

#include <boost/algorithm/string.hpp>
#include <boost/crc.hpp>

namespace lbrfd
{
  Settings
  comparable_entries(const ParameterFile &parameters, const Affects up_to)
  {
    Settings entries;
    for (auto [key, value] : parameters.entries())
      if (parameters.declaration(key).affects <= up_to)
        {
          // A mesh may move, but not change.
          if (key == "Mesh/File" && !value.empty())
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
  may_share(const Case &a, const Case &b, const Affects stage)
  {
    // A plugin's code may give each run a mesh or a model of its own.
    return a.parameters.get("Plugin").text.empty() && a.mesh.rules == b.mesh.rules &&
           comparable_entries(a.parameters, stage) == comparable_entries(b.parameters, stage);
  }
} // namespace lbrfd

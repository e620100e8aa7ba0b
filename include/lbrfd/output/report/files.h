#pragma once

#include <string>
#include <utility>
#include <vector>

namespace lbrfd
{
  /// The name and content of each file that the caller should write.
  using Files = std::vector<std::pair<std::string, std::string>>;

  /// Keys, such as "Mesh/Cells", with their values as the user wrote them.
  using Settings = std::vector<std::pair<std::string, std::string>>;
} // namespace lbrfd

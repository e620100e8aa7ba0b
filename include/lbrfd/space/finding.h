#pragma once

#include <lbrfd/space/discretization.h>

#include <optional>

namespace lbrfd
{
  /// Something that a search of the mesh has found, in words. Of several, the heaviest is told.
  struct Finding
  {
    double      weight = 0;
    std::string text;
  };

  /// The text of the heaviest of the ranks' findings, on all ranks.
  std::optional<std::string>
  heaviest(const std::optional<Finding> &finding, const Ranks &ranks);

  /// The same for the findings of all batches.
  std::optional<std::string>
  search(const Discretization                                 &discretization,
         double                                                t,
         const std::function<std::optional<Finding>(Batch &)> &look);
} // namespace lbrfd

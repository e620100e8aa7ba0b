#pragma once

#include <lbrfd/model/model.h>

#include <map>
#include <set>
#include <string>
#include <vector>

namespace lbrfd
{
  /// The numbered and named parts of a boundary. Parts may overlap, as Gmsh's groups do.
  struct BoundaryParts
  {
    /// The parts that the faces with each of deal.II's boundary ids belong to.
    std::map<unsigned int, std::vector<int>> parts_of_id;
    std::map<int, std::string>               names;

    /// The ids whose faces were joined to the opposite ones.
    std::set<unsigned int> periodic_ids;

    /**
     * The index of the condition on each of the ids that have faces, which those on an axis have not. Throws InputError for a part that
 * the mesh lacks, that is periodic, or that two conditions name. One condition must name "all".
     */
    std::map<unsigned int, std::size_t>
    assign(const std::vector<BoundaryCondition> &conditions,
           const std::set<unsigned int>         &ids_with_faces) const;
  };
} // namespace lbrfd

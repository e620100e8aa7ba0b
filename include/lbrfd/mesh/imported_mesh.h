#pragma once

#include <lbrfd/mesh/coarse_mesh.h>

#include <filesystem>
#include <set>

namespace lbrfd
{
  /// The mesh in a Gmsh file, with second-order cells curved. Throws InputError.
  CoarseMesh
  import_mesh(const std::filesystem::path  &file,
              unsigned int                  dim,
              const std::set<unsigned int> &periodic_directions,
              std::vector<std::string>     &warnings);
} // namespace lbrfd

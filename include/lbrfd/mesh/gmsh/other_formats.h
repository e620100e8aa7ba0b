#pragma once

#include <string>

namespace lbrfd::msh
{
  /// Says what a file with this text is instead of a Gmsh mesh, and how to get one.
  std::string
  explain_other_format(const std::string &file, const std::string &text, unsigned int dim);

  /// The same for a Gmsh mesh of another version than 2.2 and 4.1.
  std::string
  explain_other_version(const std::string &file, double version);
} // namespace lbrfd::msh

#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace lbrfd::formats
{
  /// One piece of a VTU file, with the values of one of its arrays. All numbers are finite.
  struct MeshPiece
  {
    std::vector<std::array<double, 3>> points;

    /// The corners of each cell that has the problem's dimension, in deal.II's order.
    std::vector<std::vector<unsigned int>> cells;

    /// One for each point, or else for each cell.
    std::vector<double> values;
    bool                is_by_cell = false;

    /// Whether lbrfd wrote it, so that its linear cells are parts of cells of a higher degree.
    bool is_snapshot = false;
  };

  /// The bytes of a file. Throws InputError.
  using ReadFile = std::function<std::string(const std::filesystem::path &)>;

  bool
  is_vtk_xml(const std::string &bytes);

  /**
   * The pieces of a .vtu or a .pvtu, or those of the last time in a .pvd. Without a name the array
   * is the file's active or only one.
   */
  std::vector<MeshPiece>
  read_vtu(const std::string           &bytes,
           const std::filesystem::path &file,
           const std::string           &array,
           unsigned int                 dim,
           const ReadFile              &read_file);
} // namespace lbrfd::formats

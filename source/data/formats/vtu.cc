#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/vtk_xml.h>
#include <lbrfd/data/formats/vtu.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/join.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace lbrfd::formats
{
  namespace
  {
    /// A .pvd lists .pvtu files, which list .vtu files.
    constexpr unsigned int deepest_listing = 2;

    struct VtkCellType
    {
      unsigned int dim;

      /// VTK's numbers of deal.II's corners.
      std::vector<unsigned int> corners;
    };

    /// Vertex, line, triangle, pixel, quadrilateral, tetrahedron, voxel and hexahedron.
    const std::map<double, VtkCellType> vtk_cell_types = {{1, {0, {0}}},
                                                          {3, {1, {0, 1}}},
                                                          {5, {2, {0, 1, 2}}},
                                                          {8, {2, {0, 1, 2, 3}}},
                                                          {9, {2, {0, 1, 3, 2}}},
                                                          {10, {3, {0, 1, 2, 3}}},
                                                          {11, {3, {0, 1, 2, 3, 4, 5, 6, 7}}},
                                                          {12, {3, {0, 1, 3, 2, 4, 5, 7, 6}}}};

    class VtuReader
    {
    public:
      VtuReader(const std::string &array_name, const unsigned int dim, const ReadFile &read_file)
        : array_name(array_name)
        , dim(dim)
        , read_file(read_file)
      {
      }

      void
      read(const std::string &bytes, const std::filesystem::path &path, const unsigned int depth)
      {
        const VtkXml      file(bytes, path.string());
        const std::string type    = file.root.attribute("type").value();
        const auto        content = file.root.child(type.c_str());
        const auto        follow  = [&](const pugi::xml_node &entry, const char *attribute) {
          if (depth == deepest_listing)
            file.fail(entry, "the files list each other");
          const std::filesystem::path other =
            path.parent_path() / entry.attribute(attribute).value();
          read(read_file(other), other, depth + 1);
        };

        if (type == "UnstructuredGrid")
          for (const pugi::xml_node &piece : content.children("Piece"))
            add_piece(file, piece);
        else if (type == "PUnstructuredGrid")
          for (const pugi::xml_node &piece : content.children("Piece"))
            follow(piece, "Source");
        else if (type == "Collection")
          for (const pugi::xml_node &entry : last_entries(content))
            follow(entry, "file");
        else
          file.fail(file.root, "only unstructured grids can be read; save the data as .vtu");
      }

      std::vector<MeshPiece> pieces;

    private:
      /// The last one, and the other parts of its time.
      static std::vector<pugi::xml_node>
      last_entries(const pugi::xml_node &collection)
      {
        std::map<int, pugi::xml_node> parts;
        std::string                   time;
        for (const pugi::xml_node &entry : collection.children("DataSet"))
          {
            if (std::exchange(time, entry.attribute("timestep").value()) !=
                entry.attribute("timestep").value())
              parts.clear();
            parts[entry.attribute("part").as_int()] = entry;
          }
        std::vector<pugi::xml_node> entries;
        entries.reserve(parts.size());
        for (const auto &part : parts)
          entries.push_back(part.second);
        return entries;
      }

      pugi::xml_node
      choose_array(const VtkXml &file, const pugi::xml_node &piece) const
      {
        std::vector<pugi::xml_node> arrays;
        std::vector<std::string>    names;
        std::string                 wanted = array_name;
        for (const pugi::xml_node &group : {piece.child("PointData"), piece.child("CellData")})
          {
            if (wanted.empty())
              wanted = group.attribute("Scalars").value();
            for (const pugi::xml_node &array : group.children("DataArray"))
              names.emplace_back(arrays.emplace_back(array).attribute("Name").value());
          }
        if (wanted.empty() && names.size() == 1)
          wanted = names[0];
        const auto found = std::find(names.begin(), names.end(), wanted);
        if (found == names.end())
          file.fail(piece,
                    (array_name.empty() ? "set Array to the name of an array" :
                                          "there is no array '" + array_name + "'") +
                      "; the file has: " + (names.empty() ? "none" : boost::join(names, ", ")));
        const pugi::xml_node array = arrays[found - names.begin()];
        if (array.attribute("NumberOfComponents").as_int(1) != 1)
          file.fail(array, "the array '" + wanted + "' has several components, but must have one");
        return array;
      }

      static std::vector<double>
      finite_numbers(const VtkXml &file, const pugi::xml_node &array, const std::size_t n)
      {
        std::vector<double> numbers = file.numbers(array, n);
        for (std::size_t i = 0; i < n; ++i)
          if (!std::isfinite(numbers[i]))
            file.fail(array,
                      "the value at index " + std::to_string(i) + " of this array is " +
                        (std::isnan(numbers[i]) ? "NaN" : "infinite"));
        return numbers;
      }

      void
      add_piece(const VtkXml &file, const pugi::xml_node &node)
      {
        const std::size_t n_points = file.count(node, "NumberOfPoints"),
                          n_cells  = file.count(node, "NumberOfCells");
        if (n_cells == 0)
          return;
        if ((n_values += n_points + n_cells) > max_values)
          file.fail(node,
                    "the pieces claim more points and cells than the limit of " +
                      std::to_string(max_values));

        MeshPiece                 piece;
        const std::vector<double> coordinates =
          finite_numbers(file, node.child("Points").child("DataArray"), 3 * n_points);
        piece.points.resize(n_points);
        for (std::size_t p = 0; p < n_points; ++p)
          std::copy_n(&coordinates[3 * p], dim, piece.points[p].begin());

        const pugi::xml_node array = choose_array(file, node);
        piece.is_by_cell           = array.parent() == node.child("CellData");
        piece.values = finite_numbers(file, array, piece.is_by_cell ? n_cells : n_points);
        add_cells(piece, file, node.child("Cells"), n_cells);
        if (piece.cells.empty())
          file.fail(node, "no cell has the problem's dimension, " + std::to_string(dim));
        pieces.push_back(std::move(piece));
      }

      /// Leaves out the cells of lower dimensions, which mark boundaries.
      void
      add_cells(MeshPiece            &piece,
                const VtkXml         &file,
                const pugi::xml_node &node,
                const std::size_t     n_cells) const
      {
        const auto array = [&](const char *name, const std::size_t n) {
          return finite_numbers(file, node.find_child_by_attribute("Name", name), n);
        };
        const std::vector<double> types = array("types", n_cells), ends = array("offsets", n_cells);

        std::size_t n_corners = 0;
        for (std::size_t c = 0; c < n_cells; ++c)
          {
            const auto        type = vtk_cell_types.find(types[c]);
            const std::string cell = "cell " + std::to_string(c);
            if (type == vtk_cell_types.end())
              file.fail(node,
                        cell + " is no linear simplex, quadrilateral or hexahedron; in ParaView, " +
                          "the filter Tessellate makes such cells");
            if (type->second.dim > dim)
              file.fail(node, cell + " has more dimensions than the problem");
            if (ends[c] != (n_corners += type->second.corners.size()))
              file.fail(node, cell + " has the wrong number of points");
          }

        const std::vector<double> connectivity = array("connectivity", n_corners);
        for (std::size_t c = 0; c < n_cells; ++c)
          if (const VtkCellType &type = vtk_cell_types.at(types[c]); type.dim == dim)
            {
              if (piece.is_by_cell)
                piece.values[piece.cells.size()] = piece.values[c];
              std::vector<unsigned int> &corners = piece.cells.emplace_back();
              for (const unsigned int corner : type.corners)
                if (const double point =
                      connectivity[std::size_t(ends[c]) - type.corners.size() + corner];
                    point >= 0 && point < piece.points.size())
                  corners.push_back(point);
                else
                  file.fail(node, "cell " + std::to_string(c) + " has a point that is not there");
            }
        if (piece.is_by_cell)
          piece.values.resize(piece.cells.size());
      }

      const std::string &array_name;
      const unsigned int dim;
      const ReadFile    &read_file;
      std::size_t        n_values = 0;
    };
  } // namespace

  bool
  is_vtk_xml(const std::string &bytes)
  {
    // A declaration and comments may come first.
    constexpr std::size_t longest_prologue = 4096;
    return std::string_view(bytes).substr(0, longest_prologue).find("<VTKFile") !=
           std::string::npos;
  }

  std::vector<MeshPiece>
  read_vtu(const std::string           &bytes,
           const std::filesystem::path &file,
           const std::string           &array,
           const unsigned int           dim,
           const ReadFile              &read_file)
  {
    VtuReader reader(array, dim, read_file);
    reader.read(bytes, file, 0);
    if (reader.pieces.empty())
      throw InputError(file.string() + ": the file holds no cells");
    return std::move(reader.pieces);
  }
} // namespace lbrfd::formats

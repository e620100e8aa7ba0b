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

    /// As many as the most hexahedra have.
    constexpr double most_corners = 8. * max_values;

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

    /// The dimensions of the other points, curves and surfaces in vtkCellType.h, which may mark
    /// boundaries: strips, polygons, and quadratic, cubic, Lagrange and Bezier cells.
    const std::map<double, unsigned int> other_vtk_dimensions = {{2, 0},
                                                                 {4, 1},
                                                                 {21, 1},
                                                                 {35, 1},
                                                                 {68, 1},
                                                                 {75, 1},
                                                                 {6, 2},
                                                                 {7, 2},
                                                                 {22, 2},
                                                                 {23, 2},
                                                                 {28, 2},
                                                                 {30, 2},
                                                                 {34, 2},
                                                                 {36, 2},
                                                                 {69, 2},
                                                                 {70, 2},
                                                                 {76, 2},
                                                                 {77, 2}};

    /// Every release starts a piece with points that have just these attributes, in this version of
    /// the format. VTK and meshio name the points, and deal.II writes version 0.1.
    bool
    is_our_piece(const VtkXml &file, const pugi::xml_node &piece)
    {
      std::string attributes;
      for (const pugi::xml_attribute &attribute : piece.first_child().first_child().attributes())
        attributes.append(attribute.name()).append("=").append(attribute.value()).append(" ");
      return attributes == "type=Float64 NumberOfComponents=3 format=binary " &&
             file.root.attribute("version").value() == std::string("1.0") &&
             !file.root.attribute("compressor").empty() && piece.child("CellData").empty();
    }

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
        const auto time = [](const pugi::xml_node &entry) {
          return entry.attribute("timestep").as_double();
        };
        double last_time = 0;
        for (const pugi::xml_node &entry : collection.children("DataSet"))
          last_time = time(entry);

        // A part that is listed again replaces the earlier one.
        std::map<std::tuple<int, std::string, std::string>, pugi::xml_node> parts;
        for (const pugi::xml_node &entry : collection.children("DataSet"))
          if (time(entry) == last_time)
            parts[{entry.attribute("part").as_int(),
                   entry.attribute("group").value(),
                   entry.attribute("name").value()}] = entry;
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

        const std::vector<std::size_t> kept = add_cells(piece, file, node.child("Cells"), n_cells);
        if (kept.empty())
          return;

        const pugi::xml_node array = choose_array(file, node);
        piece.is_by_cell           = array.parent() == node.child("CellData");
        piece.is_snapshot          = is_our_piece(file, node);
        piece.values = finite_numbers(file, array, piece.is_by_cell ? n_cells : n_points);
        if (piece.is_by_cell)
          {
            for (std::size_t c = 0; c < kept.size(); ++c)
              piece.values[c] = piece.values[kept[c]];
            piece.values.resize(kept.size());
          }
        pieces.push_back(std::move(piece));
      }

      /// Leaves out the cells of lower dimensions, which mark boundaries. Returns the indices of the
      /// others.
      std::vector<std::size_t>
      add_cells(MeshPiece            &piece,
                const VtkXml         &file,
                const pugi::xml_node &node,
                const std::size_t     n_cells) const
      {
        const auto array = [&](const char *name, const std::size_t n) {
          return finite_numbers(file, node.find_child_by_attribute("Name", name), n);
        };
        const std::vector<double> types = array("types", n_cells), ends = array("offsets", n_cells);

        std::vector<std::size_t> kept;
        for (std::size_t c = 0; c < n_cells; ++c)
          {
            const auto        type  = vtk_cell_types.find(types[c]);
            const auto        other = other_vtk_dimensions.find(types[c]);
            const std::string cell  = "cell " + std::to_string(c);
            const double      size  = ends[c] - (c > 0 ? ends[c - 1] : 0);
            if (size < 1 || ends[c] > most_corners ||
                (type != vtk_cell_types.end() && size != type->second.corners.size()))
              file.fail(node, cell + " has the wrong number of points");
            if (other != other_vtk_dimensions.end() && other->second < dim)
              continue;
            if (type == vtk_cell_types.end())
              file.fail(node,
                        cell + " is no linear simplex, quadrilateral or hexahedron; in ParaView, " +
                          "the filter Tessellate makes such cells");
            if (type->second.dim > dim)
              file.fail(node, cell + " has more dimensions than the problem");
            if (type->second.dim == dim)
              kept.push_back(c);
          }

        const std::vector<double> connectivity = array("connectivity", std::size_t(ends.back()));
        for (const std::size_t c : kept)
          {
            const VtkCellType         &type    = vtk_cell_types.at(types[c]);
            std::vector<unsigned int> &corners = piece.cells.emplace_back();
            for (const unsigned int corner : type.corners)
              if (const double point =
                    connectivity[std::size_t(ends[c]) - type.corners.size() + corner];
                  point >= 0 && point < piece.points.size())
                corners.push_back(point);
              else
                file.fail(node, "cell " + std::to_string(c) + " has a point that is not there");
          }
        return kept;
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
      throw InputError(file.string() + ": no cell has the problem's dimension, " +
                       std::to_string(dim));
    return std::move(reader.pieces);
  }
} // namespace lbrfd::formats

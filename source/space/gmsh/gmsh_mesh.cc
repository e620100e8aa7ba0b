#include <lbrfd/exceptions.h>
#include <lbrfd/space/gmsh/cell.h>
#include <lbrfd/space/gmsh/gmsh_mesh.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>
#include <set>

namespace lbrfd
{
  namespace
  {
    using namespace msh;
    using Vertices = std::vector<unsigned int>;

    constexpr std::uintmax_t max_file_size = std::uintmax_t(2) << 30;
    constexpr unsigned int   no_vertex     = -1;

    Vertices
    sorted(Vertices vertices)
    {
      std::sort(vertices.begin(), vertices.end());
      return vertices;
    }

    /// Makes a mesh of the elements of one dimension, and checks it.
    class MeshBuilder
    {
    public:
      MeshBuilder(std::string bytes, const std::string &name, const unsigned int dim)
        : name(name)
        , dim(dim)
        , cursor(std::move(bytes), name)
        , contents(read_contents(cursor))
        , has_groups(std::any_of(
            contents.elements.begin(), contents.elements.end(), [](const Element &element) {
              return !element.physical_tags.empty();
            }))
      {
      }

      GmshMesh
      build()
      {
        select_cells();
        const double extent = flatten();
        number_vertices(extent);
        make_cells();
        tag_faces();
        name_groups();
        return std::move(mesh);
      }

    private:
      void
      select_cells()
      {
        const auto top = std::max_element(contents.elements.begin(),
                                          contents.elements.end(),
                                          [](const Element &a, const Element &b) {
                                            return a.type->shape->dim < b.type->shape->dim;
                                          });
        if (top == contents.elements.end())
          throw InputError(
            name + ": the file has no elements; it may be truncated, or saved before meshing");

        shape = top->type->shape;
        if (shape->dim != dim)
          {
            const char *const entities[] = {"Curve", "Surface", "Volume"};
            std::string       cause      = " is of dimension " + std::to_string(shape->dim) +
                                ", the highest in the file, but Dimension is " +
                                std::to_string(dim);
            if (shape->dim < dim)
              cause += ". Mesh with gmsh -" + std::to_string(dim);
            if (shape->dim < dim && has_groups)
              cause += std::string(", and put the cells in a Physical ") + entities[dim - 1] +
                       ": where there are physical groups, Gmsh saves nothing else";
            fail(*top, cause);
          }

        for (const Element &element : contents.elements)
          if (element.type->shape == shape)
            cells.push_back(&element);
          else if (element.type->shape->dim == dim)
            fail(element,
                 " is in one mesh with " + shape->name + " " + std::to_string(top->tag) +
                   ", but all cells must have one shape");

        mesh.simplex = shape->is_simplex();
        if (std::any_of(cells.begin(), cells.end(), [](const Element *cell) {
              return cell->type->order > 2;
            }))
          warn("elements of order above 2 were straightened; mesh with -order 2 for curved cells");
      }

      /// Zeroes the coordinates beyond the dimension, and returns the size of the mesh.
      double
      flatten()
      {
        const Position first  = contents.nodes[cells[0]->nodes[0]];
        double         extent = 0;
        for (const Element *cell : cells)
          for (const unsigned int node : cell->nodes)
            for (const double distance : difference(contents.nodes[node], first))
              extent = std::max(extent, std::abs(distance));
        if (!(extent > 1e-100 && extent < 1e100))
          fail(*cells[0], " is degenerate: the size of the mesh is not between 1e-100 and 1e100");

        for (const Element *cell : cells)
          for (const unsigned int node : cell->nodes)
            for (unsigned int d = dim; d < 3; ++d)
              if (std::abs(contents.nodes[node][d] - first[d]) > 1e-6 * extent)
                fail(*cell,
                     dim == 1 ? " is not parallel to the x axis" :
                                " does not lie in one plane z = constant with the rest");

        for (Position &node : contents.nodes)
          std::fill(node.begin() + dim, node.end(), 0);
        return extent;
      }

      /// Orders by z, y and x, on a grid that hides the digits which ASCII files lose.
      void
      number_vertices(const double extent)
      {
        // The irrational factor and offset keep round coordinates off the lines of the grid.
        const double width = std::exp2(std::logb(extent * std::sqrt(3.)) - 30);

        std::vector<std::pair<Position, unsigned int>> corners;
        vertex_of_node.assign(contents.nodes.size(), no_vertex);
        for (const Element *cell : cells)
          for (unsigned int c = 0; c < shape->n_corners; ++c)
            if (const unsigned int node = cell->nodes[c];
                std::exchange(vertex_of_node[node], 0) == no_vertex)
              {
                Position key{};
                for (unsigned int d = 0; d < 3; ++d)
                  key[2 - d] = std::floor(contents.nodes[node][d] / width + std::sqrt(0.5));
                corners.emplace_back(key, node);
              }

        std::sort(corners.begin(), corners.end());
        for (const auto &[key, node] : corners)
          {
            vertex_of_node[node] = mesh.vertices.size();
            mesh.vertices.push_back(contents.nodes[node]);
          }
        if (std::adjacent_find(corners.begin(), corners.end(), [](const auto &a, const auto &b) {
              return a.first == b.first;
            }) != corners.end())
          warn("some nodes coincide, so the cells there are not joined; if that is not meant, use "
               "Coherence or BooleanFragments in Gmsh");
      }

      void
      make_cells()
      {
        // Format 2.2 repeats a cell for each physical group that it is in.
        std::map<Vertices, std::pair<GmshMesh::Cell, const Element *>> distinct;
        for (const Element *element : cells)
          {
            const GmshMesh::Cell cell = make_cell(*element, contents.nodes, vertex_of_node, cursor);
            distinct.try_emplace(cell.vertices, cell, element);
          }

        const std::vector<CornerSet> faces_of_cell = faces_of(*shape);
        for (auto &[vertices, found] : distinct)
          {
            for (const CornerSet corners : faces_of_cell)
              add_face(vertices, corners, *found.second);
            mesh.cells.push_back(std::move(found.first));
          }
      }

      void
      add_face(const Vertices &cell, const CornerSet corners, const Element &element)
      {
        Vertices     vertices;
        unsigned int opposite = 0;
        for (unsigned int c = 0; c < cell.size(); ++c)
          if ((corners >> c & 1) != 0)
            vertices.push_back(cell[c]);
          else
            opposite = cell[c];

        const Vertices          key = sorted(vertices);
        std::array<Position, 3> edges{};
        for (unsigned int d = 0; d < dim; ++d)
          edges[d] = difference(mesh.vertices[key[d]], mesh.vertices[opposite]);
        const bool side = scaled_determinant(edges, dim) > 0;

        // The face of a hexahedron need not be plane, so its sides cannot be told in this way.
        Face &face = faces[key];
        if (face.n_cells == 2 || (face.n_cells == 1 && face.side == side && key.size() < 4))
          fail(element, " overlaps another cell");
        face = {vertices, {}, face.n_cells + 1, side};
      }

      void
      tag_faces()
      {
        for (const Element &element : contents.elements)
          if (element.type->shape->dim + 1 == dim)
            {
              Vertices vertices(element.type->shape->n_corners);
              for (unsigned int c = 0; c < vertices.size(); ++c)
                vertices[c] = vertex_of_node[element.nodes[c]];
              const auto face = faces.find(sorted(vertices));
              if (face == faces.end() || face->second.n_cells == 2)
                continue;
              face->second.groups.insert(element.physical_tags.begin(),
                                         element.physical_tags.end());
              if (!has_groups && element.elementary_tag > 0)
                face->second.groups.insert(element.elementary_tag);
            }

        for (const auto &[key, face] : faces)
          if (!face.groups.empty())
            mesh.faces.push_back({face.vertices, {face.groups.begin(), face.groups.end()}});
      }

      void
      name_groups()
      {
        if (!has_groups && !contents.names.empty())
          return warn("no element is in a physical group, so boundary parts go by their elementary "
                      "tags; format 2.2 loses the groups with -save_all");

        std::set<int> used;
        for (const GmshMesh::Face &face : mesh.faces)
          used.insert(face.groups.begin(), face.groups.end());
        for (const auto &[key, group_name] : contents.names)
          if (const auto [group_dim, tag] = key; group_dim == static_cast<int>(dim) - 1)
            {
              if (used.count(tag) > 0)
                mesh.group_names[tag] = group_name;
              else
                warn("the group '" + group_name + "' has no face on the boundary, and is ignored");
            }
      }

      void
      warn(const std::string &message)
      {
        mesh.warnings.push_back(name + ": " + message);
      }

      [[noreturn]] void
      fail(const Element &element, const std::string &cause) const
      {
        throw InputError(describe(element, contents.nodes, cursor) + cause);
      }

      struct Face
      {
        Vertices      vertices;
        std::set<int> groups;
        unsigned int  n_cells = 0;
        bool          side    = false;
      };

      const std::string  name;
      const unsigned int dim;
      Cursor             cursor;
      Contents           contents;
      const bool         has_groups;

      const Shape                 *shape = nullptr;
      std::vector<const Element *> cells;
      Vertices                     vertex_of_node;
      std::map<Vertices, Face>     faces;
      GmshMesh                     mesh;
    };
  } // namespace

  GmshMesh
  read_gmsh(const std::filesystem::path &file, const unsigned int dim)
  {
    std::error_code      error;
    const std::uintmax_t size = std::filesystem::file_size(file, error);
    if (error)
      throw InputError("cannot read " + file.string() + ": " + error.message());
    if (size > max_file_size)
      throw InputError(file.string() + ": a mesh file may have at most 2 GiB");

    std::string   bytes(size, '\0');
    std::ifstream stream(file, std::ios::binary);
    if (!stream.read(bytes.data(), static_cast<std::streamsize>(size)))
      throw InputError("cannot read " + file.string() + ": " + std::strerror(errno));
    return parse_gmsh(std::move(bytes), file.string(), dim);
  }

  GmshMesh
  parse_gmsh(std::string bytes, const std::string &name, const unsigned int dim)
  {
    return MeshBuilder(std::move(bytes), name, dim).build();
  }
} // namespace lbrfd

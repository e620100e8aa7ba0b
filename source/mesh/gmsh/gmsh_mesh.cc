#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/gmsh/cell.h>
#include <lbrfd/mesh/gmsh/conformity.h>
#include <lbrfd/mesh/gmsh/gmsh_mesh.h>
#include <lbrfd/mesh/gmsh/mixed_cells.h>
#include <lbrfd/mesh/gmsh/periodicity.h>

#include <algorithm>
#include <cassert>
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

    /// A mesh is flat within this part of its size, which allows for single precision.
    constexpr double flatness = 1e-6;

    Vertices
    sorted(Vertices vertices)
    {
      std::sort(vertices.begin(), vertices.end());
      return vertices;
    }

    /// The nodes of the edges follow the corners. On a straight edge they are in line with two of those.
    bool
    has_curved_edge(const Element &cell, const std::vector<Position> &nodes)
    {
      const unsigned int n_corners = cell.type->shape->n_corners,
                         n_edges   = n_corners * cell.type->shape->dim / 2;
      const auto is_in_line        = [&](const unsigned int node) {
        for (unsigned int a = 0; a < n_corners; ++a)
          for (unsigned int b = 0; b < a; ++b)
            {
              const Position &start = nodes[cell.nodes[a]],
                             edge   = difference(nodes[cell.nodes[b]], start),
                             area   = cross(edge, difference(nodes[node], start));
              if (std::sqrt(dot(area, area)) <= flatness * dot(edge, edge))
                return true;
            }
        return false;
      };
      const auto first = cell.nodes.begin() + n_corners;
      return !std::all_of(
        first, std::next(first, std::ptrdiff_t(n_edges) * (cell.type->order - 1)), is_in_line);
    }

    /// Makes a mesh of the elements of one dimension, and checks it.
    class MeshBuilder
    {
    public:
      MeshBuilder(std::string bytes, const std::string &name, const unsigned int dim)
        : name(name)
        , dim(dim)
        , cursor(std::move(bytes), name)
        , contents(read_contents(cursor, dim))
        , has_groups(std::any_of(
            contents.elements.begin(), contents.elements.end(), [](const Element &element) {
              return !element.physical_tags.empty();
            }))
      {
      }

      GmshMesh
      build(const std::set<unsigned int> &periodic_directions)
      {
        if (dim == 2)
          unify_plane_cells(contents);
        select_cells();
        const double extent = flatten();
        number_vertices(extent);
        make_cells();
        const UnitCell              unit(dim, mesh.simplex);
        const std::vector<CellFace> boundary = join_cells(unit);
        check_cells(unit, boundary);
        for (const std::string &warning :
             check_periodicity(vertex_links(), mesh, unit, boundary, periodic_directions))
          warn(warning);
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
                   ", but all solid cells must have one shape. " + splitting_advice);

        mesh.simplex                = shape->is_simplex();
        const auto is_of_high_order = [](const Element *cell) { return cell->type->order > 2; };
        mesh.is_straightened = std::any_of(cells.begin(), cells.end(), [&](const Element *cell) {
          return is_of_high_order(cell) && has_curved_edge(*cell, contents.nodes);
        });
        if (std::any_of(cells.begin(), cells.end(), is_of_high_order))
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
              if (std::abs(contents.nodes[node][d] - first[d]) >
                  flatness * extent + round_off({first[d]}))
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
      }

      void
      make_cells()
      {
        std::map<Vertices, std::pair<GmshMesh::Cell, const Element *>> distinct;
        std::set<std::pair<const Element *, std::vector<int>>>         repeats;
        for (const Element *element : cells)
          {
            const GmshMesh::Cell cell = make_cell(*element, contents.nodes, vertex_of_node, cursor);
            const auto [found, is_new] = distinct.try_emplace(cell.vertices, cell, element);

            // Format 2.2 repeats a cell for each physical group that its entity is in.
            const Element *const first = found->second.second;
            if (!is_new && (element->elementary_tag != first->elementary_tag ||
                            element->physical_tags == first->physical_tags ||
                            !repeats.emplace(first, element->physical_tags).second))
              fail(*element,
                   " overlaps element " + std::to_string(first->tag) +
                     ", of which it is a duplicate; remove one, or the entity that is there twice "
                     "in the geometry or in a physical group");
          }

        cells.clear();
        for (auto &[vertices, found] : distinct)
          {
            mesh.cells.push_back(std::move(found.first));
            cells.push_back(found.second);
          }
      }

      /// Finds the cells at each face, and returns the faces that have only one.
      std::vector<CellFace>
      join_cells(const UnitCell &unit)
      {
        for (std::size_t cell = 0; cell < cells.size(); ++cell)
          for (unsigned int face = 0; face < unit.faces.size(); ++face)
            add_face(unit, {cell, face});

        std::vector<CellFace> boundary;
        for (const auto &[key, face] : faces)
          if (face.n_cells == 1)
            boundary.push_back(face.owner);
        std::sort(boundary.begin(), boundary.end(), [](const CellFace &a, const CellFace &b) {
          return std::tie(a.cell, a.face) < std::tie(b.cell, b.face);
        });
        return boundary;
      }

      void
      add_face(const UnitCell &unit, const CellFace &which)
      {
        const Vertices &cell    = mesh.cells[which.cell].vertices;
        Vertices        corners = unit.faces[which.face].corners;
        const bool      side    = side_of(unit, which);
        std::sort(corners.begin(), corners.end());
        for (unsigned int &corner : corners)
          corner = cell[corner];

        Face &face = faces[sorted(corners)];
        if (face.n_cells > 0)
          {
            const auto other = [&] {
              return "element " + std::to_string(mesh.cells[face.owner.cell].tag);
            };
            if (face.n_cells == 2 || face.side == side)
              fail(*cells[which.cell],
                   " overlaps " + (face.side == side ? other() : "a neighbour of " + other()) +
                     " on the same side of a face: the mesh folds over, or a part is there twice; "
                     "mesh the geometry again");
            if (!bend_alike(mesh, unit, face.owner, which))
              fail(*cells[which.cell],
                   " shares the corners of a face with " + other() +
                     ", but not its middle nodes, so they overlap or gape; mesh all parts at once");
          }
        face = {std::move(corners), {}, face.n_cells + 1, side, which};
      }

      /// The side of the face that its cell is on, by the edges at the face's least vertex.
      bool
      side_of(const UnitCell &unit, const CellFace &which) const
      {
        const Vertices       &cell = mesh.cells[which.cell].vertices;
        const UnitCell::Face &face = unit.faces[which.face];
        const std::size_t     n    = face.corners.size();
        const auto  vertex         = [&](const std::size_t c) { return cell[face.corners[c % n]]; };
        std::size_t least          = 0;
        for (std::size_t c = 1; c < n; ++c)
          least = vertex(c) < vertex(least) ? c : least;
        std::size_t next = least + 1, last = least + n - 1;
        if (vertex(last) < vertex(next))
          std::swap(next, last);

        // The cell is positively oriented, so the unit cell gives the sign without round-off.
        const auto edge = [&](const std::size_t c) {
          return difference(unit.corners[face.corners[c % n]], unit.corners[face.corners[least]]);
        };
        return scaled_determinant({face.depth.normal, edge(next), edge(last)}, dim) > 0;
      }

      void
      check_cells(const UnitCell &unit, const std::vector<CellFace> &boundary)
      {
        for (std::size_t cell = 0; cell < cells.size(); ++cell)
          if (const CellMap map(unit, mesh, cell); map.is_curved() && folds_over(map, unit))
            fail(*cells[cell], folded_cause);
        for (const std::string &warning :
             check_conformity(mesh, unit, boundary, [&](const std::size_t cell) {
               return describe(*cells[cell], contents.nodes, cursor);
             }))
          warn(warning);
      }

      std::vector<PeriodicLink>
      vertex_links() const
      {
        std::vector<PeriodicLink> links;
        for (const PeriodicLink &link : contents.links)
          {
            links.push_back({link.dim, {}});
            for (const auto &[a, b] : link.pairs)
              if (a != b && vertex_of_node[a] != no_vertex && vertex_of_node[b] != no_vertex)
                links.back().pairs.emplace_back(vertex_of_node[a], vertex_of_node[b]);
          }
        return links;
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
              std::sort(vertices.begin(), vertices.end());
              const auto face = faces.find(vertices);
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
        CellFace      owner{};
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
  read_gmsh(const std::filesystem::path  &file,
            const unsigned int            dim,
            const std::set<unsigned int> &periodic_directions)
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
    return parse_gmsh(std::move(bytes), file.string(), dim, periodic_directions);
  }

  GmshMesh
  parse_gmsh(std::string                   bytes,
             const std::string            &name,
             const unsigned int            dim,
             const std::set<unsigned int> &periodic_directions)
  {
    assert(dim >= 1 && dim <= 3);
    return MeshBuilder(std::move(bytes), name, dim).build(periodic_directions);
  }
} // namespace lbrfd

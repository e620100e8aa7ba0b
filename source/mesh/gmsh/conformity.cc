#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/gmsh/cell.h>
#include <lbrfd/mesh/gmsh/conformity.h>
#include <lbrfd/mesh/gmsh/contact.h>

namespace lbrfd::msh
{
  namespace
  {
    /// The nodes of a quadratic map, and the points halfway between them.
    constexpr unsigned int lattice_steps = 4;

    /// Middle nodes are the same within this part of a cell, as in a file with few digits.
    constexpr double same_node = 1e-3;

    constexpr const char *cure = "in Gmsh, join the parts with BooleanFragments or Coherence "
                                 "before meshing";

    class ConformityCheck
    {
    public:
      ConformityCheck(const GmshMesh                                &mesh,
                      const UnitCell                                &unit,
                      const std::vector<CellFace>                   &boundary,
                      const std::function<std::string(std::size_t)> &describe)
        : mesh(mesh)
        , unit(unit)
        , boundary(boundary)
        , describe(describe)
        , is_seam(boundary.size())
        , spanned_corners(boundary.size())
      {
        sides.reserve(boundary.size());
        for (std::size_t s = 0; s < boundary.size();)
          {
            const std::size_t cell = boundary[s].cell;
            for (const Solid solid(unit, mesh, cell);
                 s < boundary.size() && boundary[s].cell == cell;
                 ++s)
              sides.emplace_back(solid, boundary[s].face);
          }
      }

      std::vector<std::string>
      run()
      {
        const BoxTree<Side> tree(sides);
        for (std::size_t cell = 0, first = 0, last = 0; cell < mesh.cells.size(); ++cell)
          {
            first = last;
            while (last < boundary.size() && boundary[last].cell == cell)
              ++last;
            const Solid solid(unit, mesh, cell);
            tree.search([&](const Bounds &bounds) { return solid.may_meet(bounds); },
                        [&](const Side &side) {
                          const std::size_t s = &side - sides.data();
                          if (boundary[s].cell == cell)
                            return;
                          check_overlap(s, solid, cell);
                          for (std::size_t own = first; own < last; ++own)
                            check_contact(s, solid, own);
                        });
          }

        // Overlapping parts may also touch somewhere, so that fault comes second.
        if (!mismatch.empty())
          throw InputError(mismatch);
        return warnings();
      }

    private:
      void
      check_overlap(const std::size_t s, const Solid &solid, const std::size_t cell) const
      {
        if (const auto point = find_overlap(sides[s], solid))
          throw InputError(describe(boundary[s].cell) + " overlaps " + element(cell) + " at " +
                           to_text(*point, std::min(sides[s].thickness, solid.thickness)) +
                           "; remove a part that is there twice or, " + cure);
      }

      /// Compares side `s` with the solid's `own` side.
      void
      check_contact(const std::size_t s, const Solid &solid, const std::size_t own)
      {
        const Side &a = sides[s], &b = sides[own];
        if (has_hanging_node || dot(a.inward, b.inward) >= 0)
          return;
        const auto point = find_contact(a, solid, boundary[own].face);
        if (!point)
          {
            if (const unsigned int common = common_corners(b, a);
                common != 0 && is_across_gap(a, solid, boundary[own].face))
              spanned_corners[own] |= common;
            return;
          }

        // Faces that match, or have no node in common, were meshed apart. They may be a slit.
        if (common_corners(a, b) == all_corners() || !share_a_vertex(boundary[s], boundary[own]))
          {
            is_seam[s] = is_seam[own] = true;
            return;
          }

        const auto node  = find_hanging_node(a, b, solid, boundary[own].face);
        has_hanging_node = node.has_value();
        if (!node && !mismatch.empty())
          return;
        const std::string place =
          to_text(node.value_or(*point), std::min(a.thickness, b.thickness));
        const std::string other = element(boundary[own].cell);
        mismatch                = describe(boundary[s].cell) +
                   (node ? " has a hanging node at " + place + ", on a face of " + other :
                           " meets " + other + " at " + place + " in a face that does not match") +
                   ". Cells must meet in whole faces; " + cure;
      }

      bool
      share_a_vertex(const CellFace &a, const CellFace &b) const
      {
        for (const unsigned int i : unit.faces[a.face].corners)
          for (const unsigned int j : unit.faces[b.face].corners)
            if (mesh.cells[a.cell].vertices[i] == mesh.cells[b.cell].vertices[j])
              return true;
        return false;
      }

      std::vector<std::string>
      warnings() const
      {
        std::vector<std::size_t> seams, gaps;
        for (std::size_t s = 0; s < sides.size(); ++s)
          if (is_seam[s])
            seams.push_back(s);
          else if (unit.dim > 1 && spanned_corners[s] == all_corners())
            gaps.push_back(s);

        std::vector<std::string> texts;
        if (!seams.empty())
          texts.push_back("two boundaries coincide " + places(seams) +
                          ", so the cells there are not joined; unless this seam is meant as a "
                          "slit, " +
                          cure);
        if (!gaps.empty())
          texts.push_back("two boundaries meet at their nodes and leave a thin gap " +
                          places(gaps) +
                          ", so the cells there are not joined; if this is a curved seam, " + cure);
        return texts;
      }

      /// One of the sides, and the box around all.
      std::string
      places(const std::vector<std::size_t> &chosen) const
      {
        Box    box;
        double size = Box::far;
        for (const std::size_t s : chosen)
          {
            size = std::min(size, sides[s].thickness);
            for (const Position &corner : sides[s].corners)
              box.include(corner);
          }
        std::string text = "at " + to_text(sides[chosen[0]].centre, size);
        if (chosen.size() > 2)
          text += " and elsewhere between " + to_text(box.lower, size) + " and " +
                  to_text(box.upper, size);
        return text;
      }

      std::string
      element(const std::size_t cell) const
      {
        return "element " + std::to_string(mesh.cells[cell].tag);
      }

      unsigned int
      all_corners() const
      {
        return (1U << unit.faces[0].corners.size()) - 1;
      }

      const GmshMesh                                &mesh;
      const UnitCell                                &unit;
      const std::vector<CellFace>                   &boundary;
      const std::function<std::string(std::size_t)> &describe;

      std::vector<Side> sides;
      std::vector<bool> is_seam;

      /// The corners at which another side faces this one across a gap. A chord has all.
      std::vector<unsigned int> spanned_corners;

      std::string mismatch;
      bool        has_hanging_node = false;
    };

    /// The points of a face halfway from each corner to the next, and its centre.
    boost::container::static_vector<Position, 5>
    middle_nodes(const GmshMesh &mesh, const UnitCell &unit, const CellFace &which)
    {
      const CellMap                    map(unit, mesh, which.cell);
      const std::vector<unsigned int> &c = unit.faces[which.face].corners;

      boost::container::static_vector<Position, 5> nodes;
      for (std::size_t i = 0; c.size() > 2 && i < c.size(); ++i)
        nodes.push_back(
          map.at(between(unit.corners[c[i]], unit.corners[c[(i + 1) % c.size()]], 0.5)).x);
      nodes.push_back(map.at(unit.faces[which.face].centre).x);
      return nodes;
    }
  } // namespace

  std::vector<std::string>
  check_conformity(const GmshMesh                                &mesh,
                   const UnitCell                                &unit,
                   const std::vector<CellFace>                   &boundary,
                   const std::function<std::string(std::size_t)> &describe)
  {
    assert(std::is_sorted(boundary.begin(),
                          boundary.end(),
                          [](const CellFace &a, const CellFace &b) { return a.cell < b.cell; }));
    if (boundary.empty())
      throw InputError(describe(0) + " is in a mesh without a boundary, so cells overlap");
    return ConformityCheck(mesh, unit, boundary, describe).run();
  }

  bool
  folds_over(const CellMap &map, const UnitCell &unit)
  {
    const auto last = [&](const unsigned int d) { return d < unit.dim ? lattice_steps : 0; };
    for (unsigned int k = 0; k <= last(2); ++k)
      for (unsigned int j = 0; j <= last(1); ++j)
        for (unsigned int i = 0; i <= last(0); ++i)
          if (const Position p = add({}, 1. / lattice_steps, {double(i), double(j), double(k)});
              (!unit.simplex || i + j + k <= lattice_steps) &&
              scaled_determinant(map.at(p).tangents, unit.dim) < folded_jacobian)
            return true;
    return false;
  }

  bool
  bend_alike(const GmshMesh &mesh, const UnitCell &unit, const CellFace &a, const CellFace &b)
  {
    if (!CellMap(unit, mesh, a.cell).is_curved() && !CellMap(unit, mesh, b.cell).is_curved())
      return true;
    const auto   ours = middle_nodes(mesh, unit, a), theirs = middle_nodes(mesh, unit, b);
    const auto  &corner = mesh.vertices[mesh.cells[a.cell].vertices[unit.faces[a.face].corners[0]]];
    const double limit =
      same_node * length(difference(ours.back(), corner)) + 2 * round_off(corner);
    return std::all_of(ours.begin(), ours.end(), [&](const Position &x) {
      return std::any_of(theirs.begin(), theirs.end(), [&](const Position &y) {
        return length(difference(x, y)) <= limit;
      });
    });
  }
} // namespace lbrfd::msh

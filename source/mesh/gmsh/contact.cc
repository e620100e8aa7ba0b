#include <lbrfd/mesh/gmsh/contact.h>

namespace lbrfd::msh
{
  namespace
  {
    using Polygon = Side::Polygon;

    /// Closer than this part of the thinner cell is touching. It covers files with 6 or 7 digits.
    constexpr double touching = 1e-4;

    /// The depth of the lining in the unit cell: beyond `touching`, to find a cell's copy.
    constexpr double lining_depth = 4 * touching;

    /// The part of a cell that another must pass to reach the lining for sure.
    constexpr double shallow = 10 * lining_depth;

    /// Parabolas along one arc differ by up to this part of their bulge, for arcs of 90 degrees.
    constexpr double arc_mismatch = 0.05;

    /// Faces look at each other within 25 degrees: chords of an arc of up to 90 degrees do.
    constexpr double facing_cosine = -0.9;

    /// A gap between chords is within this part of the cells. A hole of one cell has 1/3 or more.
    constexpr double thin_gap = 0.15;

    /// An area must be this many round-offs wide for its tilt to be known to a degree or so.
    constexpr double least_width = 50;

    /// Samples lie this far towards the corners of a polygon, so that they stay within it.
    constexpr double spread = 0.9;

    /// Keeps the part in which the plane's function is at least `level`.
    void
    clip(Polygon &polygon, const Plane &plane, const double level)
    {
      const auto n_kept = std::count_if(
        polygon.begin(), polygon.end(), [&](const Side::Point &p) { return plane(p.x) >= level; });
      if (n_kept == 0)
        polygon.clear();
      if (static_cast<std::size_t>(n_kept) == polygon.size())
        return;

      const Polygon whole = polygon;
      polygon.clear();
      for (std::size_t i = 0; i < whole.size(); ++i)
        {
          const Side::Point &p = whole[i], &q = whole[(i + 1) % whole.size()];
          const double       a = plane(p.x) - level, b = plane(q.x) - level;
          if (a >= 0)
            polygon.push_back(p);
          // A segment has one edge, not two.
          if ((a >= 0) != (b >= 0) && (whole.size() > 2 || i == 0))
            polygon.push_back(
              {between(p.unit_point, q.unit_point, a / (a - b)), between(p.x, q.x, a / (a - b))});
        }
    }

    Position
    unit_centre(const Polygon &polygon)
    {
      Position sum{};
      for (const Side::Point &point : polygon)
        sum = add(sum, 1. / polygon.size(), point.unit_point);
      return sum;
    }

    /// The length of a segment, or a polygon's area over its diameter. A point has no limit.
    double
    width(const Polygon &polygon, const unsigned int dim)
    {
      Position area{};
      double   diameter = 0;
      for (std::size_t i = 1; i < polygon.size(); ++i)
        {
          const Position ray = difference(polygon[i].x, polygon[0].x);
          area     = add(area, 0.5, cross(difference(polygon[i - 1].x, polygon[0].x), ray));
          diameter = std::max(diameter, length(ray));
        }
      if (dim == 1)
        return Box::far;
      return dim == 2 || diameter == 0 ? diameter : length(area) / diameter;
    }

    /// The distance of a point from a face, to first order. It is positive on the cell's side.
    double
    depth(const CellMap::Local &point, const UnitCell::Face &face)
    {
      return face.depth(point.unit_point) / length(point.gradient(face.depth));
    }

    /// Whether a point is deeper than `least` below all faces but the `skipped` one.
    bool
    is_within(const CellMap::Local &point,
              const UnitCell       &unit,
              const double          least,
              const unsigned int    skipped = -1)
    {
      for (unsigned int f = 0; f < unit.faces.size(); ++f)
        if (f != skipped && !(depth(point, unit.faces[f]) > least))
          return false;
      return true;
    }

    /// The distance within which a side touches a solid or another side.
    template <typename Other>
    double
    tolerance(const Side &side, const Other &other)
    {
      return touching * std::min(side.thickness, other.thickness) + side.noise + other.noise;
    }
  } // namespace

  Solid::Solid(const UnitCell &unit, const GmshMesh &mesh, const std::size_t cell)
    : unit(unit)
    , map(unit, mesh, cell)
    , points(map.control_points())
  {
    for (const Position &point : points)
      {
        box.include(point);
        noise = std::max(noise, round_off(point));
      }

    const auto corner = [&](const unsigned int c) -> const Position & {
      return mesh.vertices[mesh.cells[cell].vertices[c]];
    };
    for (const UnitCell::Face &face : unit.faces)
      {
        // In 3D, the diagonals of a quadrilateral, or two edges of a triangle.
        const std::vector<unsigned int> &c      = face.corners;
        Position                         normal = {1, 0, 0};
        if (unit.dim == 2)
          normal = cross(difference(corner(c[1]), corner(c[0])), {0, 0, 1});
        if (unit.dim == 3)
          normal = cross(difference(corner(c[2]), corner(c[0])),
                         difference(corner(c[3 % c.size()]), corner(c[1])));
        normal = normalized(normal);

        double lowest = Box::far, highest = -Box::far, side = 0;
        for (const Position &point : points)
          {
            lowest  = std::min(lowest, dot(normal, point));
            highest = std::max(highest, dot(normal, point));
          }
        for (unsigned int v = 0; v < unit.corners.size(); ++v)
          side += (face.depth(unit.corners[v]) - face.depth(unit.centre)) *
                  dot(normal, difference(corner(v), corner(0)));
        planes.push_back(side > 0 ? Plane{normal, -lowest} : Plane{add({}, -1, normal), highest});
        thickness = std::min(thickness, highest - lowest);
      }
  }

  bool
  Solid::may_meet(const Bounds &other) const
  {
    if (!box.meets(other.box))
      return false;
    Range range;
    for (const Position &point : points)
      range.include(dot(other.normal, point), noise);
    return range.lower <= other.range.upper && range.upper >= other.range.lower &&
           std::all_of(planes.begin(), planes.end(), [&](const Plane &plane) {
             Position deepest;
             for (unsigned int d = 0; d < 3; ++d)
               deepest[d] = plane.normal[d] > 0 ? other.box.upper[d] : other.box.lower[d];
             return plane(deepest) >= -noise;
           });
  }

  Side::Side(const Solid &solid, const unsigned int face)
    : map(solid.map)
    , centre(map.at(solid.unit.faces[face].centre).x)
    , inward(solid.planes[face].normal)
    , thickness(solid.thickness)
    , noise(solid.noise)
  {
    const UnitCell       &unit      = solid.unit;
    const UnitCell::Face &unit_face = unit.faces[face];
    const std::size_t     n         = unit_face.corners.size();
    const auto corner = [&](const std::size_t c) { return unit.corners[unit_face.corners[c % n]]; };
    const auto middle = [&](const std::size_t c) { return between(corner(c), corner(c + 1), 0.5); };

    for (std::size_t c = 0; c < n; ++c)
      corners.push_back(map.at(corner(c)).x);
    bulge = std::abs(dot(inward, difference(centre, corners[0])));
    for (std::size_t c = 0; c < n; ++c)
      bulge = std::max(bulge, std::abs(dot(inward, difference(map.at(middle(c)).x, corners[0]))));

    const auto add_point = [&](const Position &p) {
      const Position inside = between(p, unit.centre, lining_depth / unit_face.depth(unit.centre));
      surface.push_back({p, map.at(p).x});
      lining.push_back({inside, map.at(inside).x});
    };

    // A face that is not flat has a polygon at each corner.
    const bool is_flat = n == 1 || bulge <= touching * thickness + noise;
    polygon_size       = is_flat || n == 2 ? n : 4;
    surface.reserve(is_flat ? n : n * polygon_size);
    lining.reserve(surface.capacity());
    for (std::size_t c = 0; c < n; ++c)
      {
        add_point(corner(c));
        if (!is_flat)
          add_point(middle(c));
        if (!is_flat && n > 2)
          {
            add_point(unit_face.centre);
            add_point(middle(c + n - 1));
          }
      }

    Bounds own{};
    extend(own);
    box = own.box;
  }

  void
  Side::extend(Bounds &bounds) const
  {
    const double margin = bulge + shallow * thickness + noise;
    for (const std::vector<Point> *layer : {&surface, &lining})
      for (const Point &point : *layer)
        {
          bounds.box.include(point.x, margin);
          bounds.range.include(dot(bounds.normal, point.x), margin);
        }
  }

  std::optional<Position>
  find_overlap(const Side &side, const Solid &solid)
  {
    const double least = tolerance(side, solid);
    for (auto first = side.lining.begin(); first != side.lining.end(); first += side.polygon_size)
      {
        Polygon polygon(first, first + side.polygon_size);
        for (const Plane &plane : solid.planes)
          clip(polygon, plane, least);
        if (polygon.empty())
          continue;

        // Where the planes do not fit the cell, the polygon may be in it at one corner only.
        polygon.insert(polygon.begin(), {unit_centre(polygon), {}});
        for (const Side::Point &sample : polygon)
          if (const auto point = solid.map.locate(side.map.at(sample.unit_point).x);
              point && is_within(*point, solid.unit, least))
            return point->x;
      }
    return std::nullopt;
  }

  std::optional<Position>
  find_contact(const Side &side, const Solid &solid, const unsigned int face)
  {
    const UnitCell &unit   = solid.unit;
    const double    margin = tolerance(side, solid), noise = side.noise + solid.noise;
    const double    thinner = std::min(side.thickness, solid.thickness);
    for (auto first = side.surface.begin(); first != side.surface.end(); first += side.polygon_size)
      {
        Polygon      polygon(first, first + side.polygon_size);
        const double full_width = width(polygon, unit.dim);
        for (unsigned int f = 0; f < unit.faces.size(); ++f)
          if (f != face)
            clip(polygon, solid.planes[f], margin);
        const double size = width(polygon, unit.dim);
        if (polygon.empty() || !(size > least_width * noise + shallow * thinner))
          continue;

        // The limits shrink with the area, so that a tip or a tangent does not pass for contact.
        const double scale = std::min(size, thinner);
        const double slack =
          noise +
          (side.map.is_curved() ? arc_mismatch * side.bulge * std::pow(size / full_width, 2) : 0);
        const auto touches = [&](const CellMap::Local &point) {
          const double distance = depth(point, unit.faces[face]);
          return distance >= -touching * scale - slack && distance <= shallow * scale + slack;
        };

        const Position centre = unit_centre(polygon);
        const auto     middle = solid.map.locate(side.map.at(centre).x);
        if (middle && touches(*middle) && is_within(*middle, unit, margin, face) &&
            std::all_of(polygon.begin(), polygon.end(), [&](const Side::Point &corner) {
              const auto point =
                solid.map.locate(side.map.at(between(centre, corner.unit_point, spread)).x);
              return point && touches(*point);
            }))
          return middle->x;
      }
    return std::nullopt;
  }

  bool
  is_across_gap(const Side &side, const Solid &solid, const unsigned int face)
  {
    if (dot(side.inward, solid.planes[face].normal) > facing_cosine)
      return false;
    const auto point = solid.map.locate(side.centre);
    return point && is_within(*point, solid.unit, tolerance(side, solid), face) &&
           std::abs(depth(*point, solid.unit.faces[face])) <
             thin_gap * std::min(side.thickness, solid.thickness);
  }

  unsigned int
  common_corners(const Side &a, const Side &b)
  {
    unsigned int common = 0;
    for (unsigned int c = 0; c < a.corners.size(); ++c)
      for (const Position &corner : b.corners)
        if (length(difference(a.corners[c], corner)) <= tolerance(a, b))
          common |= 1U << c;
    return common;
  }

  std::optional<Position>
  find_hanging_node(const Side &a, const Side &b, const Solid &solid, const unsigned int face)
  {
    const unsigned int common = common_corners(a, b);
    const double       reach  = tolerance(a, b) + arc_mismatch * b.bulge;
    for (unsigned int c = 0; c < a.corners.size(); ++c)
      if (const auto point = solid.map.locate(a.corners[c]);
          (common >> c & 1) == 0 && point && is_within(*point, solid.unit, -reach) &&
          depth(*point, solid.unit.faces[face]) <= reach)
        return a.corners[c];
    return std::nullopt;
  }
} // namespace lbrfd::msh

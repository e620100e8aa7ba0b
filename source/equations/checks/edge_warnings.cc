#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/equations/corners.h>

namespace lbrfd
{
  namespace
  {
    /// So many joints like those of a polygon of 12 sides or more are taken for a curve.
    constexpr double       largest_angle_of_polygon = 0.53;
    constexpr unsigned int least_joints_of_polygon  = 3;

    /// Where the faces of one type turn.
    struct EdgeShape
    {
      std::optional<Coordinates> reentrant_corner, curved_face;
      std::vector<Coordinates>   joints_of_polygon;
    };

    /// Whether an equation of fourth order or more has only its value held somewhere.
    bool
    is_supported(const SystemOnMesh &setting, const unsigned int field)
    {
      return setting.system.equations[field].order >= 4 &&
             std::any_of(setting.parts.begin(), setting.parts.end(), [&](const auto &conditions) {
               return conditions[field]->holds_value() && !conditions[field]->is_clamped();
             });
    }

    EdgeShape
    shape_of_edges(const std::vector<Joint> &joints, const Given type)
    {
      EdgeShape shape;
      for (const auto &[vertex, turn, types, is_curved] : joints)
        {
          if (!shape.curved_face &&
              ((types[0] == type && is_curved[0]) || (types[1] == type && is_curved[1])))
            shape.curved_face = vertex;
          if (types[0] != type || types[1] != type)
            continue;
          if (turn < -corner_angle && !shape.reentrant_corner)
            shape.reentrant_corner = vertex;
          if (std::abs(turn) > least_angle && std::abs(turn) < largest_angle_of_polygon &&
              !is_curved[0] && !is_curved[1])
            shape.joints_of_polygon.push_back(vertex);
        }
      if (shape.joints_of_polygon.size() < least_joints_of_polygon)
        shape.joints_of_polygon.clear();
      return shape;
    }
  } // namespace

  std::vector<std::string>
  warnings_of_supported_edges(const SystemOnMesh &setting, const unsigned int field)
  {
    std::vector<std::string> warnings;
    for (const auto &[type, name] :
         {std::pair(Given::value, "simply supported"), std::pair(Given::slope, "sliding")})
      if (type == Given::value ? is_supported(setting, field) : setting.model.is_plate())
        {
          const unsigned int dim   = setting.discretization->space->dimension;
          const EdgeShape    shape = shape_of_edges(boundary_joints(setting, field), type);
          if (setting.model.is_plate() && !shape.joints_of_polygon.empty())
            warnings.push_back(
              std::string("the ") + name + " edge near " +
              describe_point(shape.joints_of_polygon[0], dim) +
              " is a polygon. If it stands for a curve, the result is that of another plate, "
              "however fine the mesh. Make curved cells with gmsh -order 2.");
          if (!setting.model.is_plate() && shape.reentrant_corner)
            warnings.push_back("the simply supported boundary has a re-entrant corner at " +
                               describe_point(*shape.reentrant_corner, dim) +
                               ". There the split into two Laplace problems converges to a "
                               "function outside H^2, which is not the plate's solution.");
        }
    return warnings;
  }

  std::optional<std::string>
  edge_unlike_a_plate(const SystemOnMesh &setting)
  {
    if (!is_supported(setting, 0))
      return {};
    const unsigned int dim   = setting.discretization->space->dimension;
    const EdgeShape    shape = shape_of_edges(boundary_joints(setting, 0), Given::value);
    if (shape.reentrant_corner)
      return "the simply supported boundary has a re-entrant corner at " +
             describe_point(*shape.reentrant_corner, dim);
    if (shape.curved_face || !shape.joints_of_polygon.empty())
      return "the simply supported boundary is curved near " +
             describe_point(shape.curved_face ? *shape.curved_face : shape.joints_of_polygon[0],
                            dim);
    return {};
  }
} // namespace lbrfd

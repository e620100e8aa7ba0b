#include <lbrfd/equations/corners.h>

namespace lbrfd
{
  namespace
  {
    /// A change of the condition is harmless at a right angle, and at its worst on a straight edge.
    /// This turn lies halfway.
    constexpr double harmless_turn = M_PI / 4;

    /// One vertex of a face on the boundary.
    struct FaceEnd
    {
      Coordinates vertex, normal, centre;
      Given       given;
      bool        is_curved;
    };

    Given
    given_by(const BoundaryCondition &condition)
    {
      return condition.is_clamped()                   ? Given::both :
             condition.holds_value()                  ? Given::value :
             condition.uses(Datum::normal_derivative) ? Given::slope :
                                                        Given::neither;
    }

    Coordinates
    coordinates_of(const Eigen::RowVectorXd &row)
    {
      Coordinates x{};
      std::copy(row.begin(), row.end(), x.begin());
      return x;
    }

    /// Those of all ranks.
    std::vector<FaceEnd>
    ends_of_faces(const SystemOnMesh &setting, const unsigned int field)
    {
      std::vector<FaceEnd> ends;
      for (const FaceValues &face : setting.discretization->boundary_faces)
        for (const auto &vertex : face.vertices.rowwise())
          {
            Eigen::Index nearest = 0;
            (face.coordinates.rowwise() - vertex).rowwise().squaredNorm().minCoeff(&nearest);
            ends.push_back(
              {coordinates_of(vertex),
               coordinates_of(face.normals.row(nearest)),
               coordinates_of(face.vertices.colwise().mean()),
               given_by(setting.condition(field, face)),
               (face.normals.rowwise() - face.normals.row(0)).cwiseAbs().maxCoeff() > least_angle});
          }
      return setting.discretization->layout.ranks.all_gather(ends);
    }
  } // namespace

  std::vector<Joint>
  boundary_joints(const SystemOnMesh &setting, const unsigned int field)
  {
    const auto vector = [](const Coordinates &x) { return Eigen::Vector3d(x.data()); };

    std::vector<Joint>                          joints;
    std::map<Coordinates, std::vector<FaceEnd>> at_vertex;
    for (const FaceEnd &a : ends_of_faces(setting, field))
      {
        std::vector<FaceEnd> &others = at_vertex[a.vertex];
        for (const FaceEnd &b : others)
          {
            const Eigen::Vector3d change = vector(a.normal) - vector(b.normal);
            joints.push_back({a.vertex,
                              std::copysign(2 * std::asin(std::min(change.norm() / 2, 1.)),
                                            change.dot(vector(a.centre) - vector(b.centre))),
                              {a.given, b.given},
                              {a.is_curved, b.is_curved}});
          }
        others.push_back(a);
      }
    return joints;
  }

  std::vector<unsigned int>
  cells_at_singularities(const SystemOnMesh &setting, const unsigned int field)
  {
    const Discretization &discretization = *setting.discretization;

    // This spares a large box the search.
    if (const std::optional<Lattice> &lattice = discretization.space->lattice;
        lattice && std::all_of(lattice->boundary_ids.begin(),
                               lattice->boundary_ids.end(),
                               [](const auto &ids) { return ids.size() <= 1; }))
      return {};

    std::set<Coordinates> places;
    for (const Joint &joint : boundary_joints(setting, field))
      if (joint.turn < (joint.given[0] == joint.given[1] ? -corner_angle : harmless_turn))
        places.insert(joint.vertex);
    if (places.empty())
      return {};

    // A cell with such a vertex has an interior face there, unless it lies in a convex corner.
    std::set<unsigned int> cells;
    Workers                workers;
    workers.face = [&](const FaceValues &face, Results &results) {
      for (const auto &vertex : face.vertices.rowwise())
        for (const FaceValues::Side &side : face.sides)
          if (side.cell < discretization.layout.n_owned_cells() &&
              places.count(coordinates_of(vertex)) > 0)
            results.defer([&cells, cell = side.cell] { cells.insert(cell); });
    };
    discretization.space->loop(workers);
    return {cells.begin(), cells.end()};
  }
} // namespace lbrfd

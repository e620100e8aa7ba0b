#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/equations/rigid_motions.h>
#include <lbrfd/model/field_algebra.h>

#include <Eigen/Eigenvalues>

namespace lbrfd
{
  namespace
  {
    /// A motion of the size 1 whose mean square on the held sides is below this leaves them in place.
    constexpr double negligible_motion = 1e-12;

    /// The coordinate x_d about its mean and over the domain's width, or nothing if it is periodic.
    std::optional<Vector>
    centred_coordinate(const Discretization &discretization, const unsigned int d)
    {
      Vector x =
        discretization.project(*variable_field(component(Variable::x, d), "a coordinate"), 0);
      x.add(-discretization.mean(x), discretization.one);
      x /= discretization.width;

      const double length = discretization.bounds()[d].width() / discretization.width;
      bool         jumps  = false;
      {
        const GhostAccess ghosts(x);
        const auto        unknowns = discretization.layout.by_cell(x);
        for (const auto &face : discretization.interior_faces)
          jumps |=
            std::abs(face.bases[0]->values.row(0).dot(unknowns.col(face.cells[0])) -
                     face.bases[1]->values.row(0).dot(unknowns.col(face.cells[1]))) > length / 2;
      }
      return discretization.layout.ranks.any(jumps) ? std::nullopt : std::optional(x);
    }

    /// The turns about the centre, and the shifts of those of their fields that a side holds. Each comes with one of its fields.
    std::vector<std::pair<unsigned int, BlockVector>>
    candidates_of(const SystemOnMesh &setting)
    {
      const Discretization &discretization = *setting.discretization;
      const BlockVector     zero = discretization.layout.make_fields(setting.system.fields.size());
      std::vector<std::pair<unsigned int, BlockVector>> motions;
      std::set<unsigned int>                            shifted;
      for (const auto &[fields, directions] : setting.system.turns)
        if (const auto x = centred_coordinate(discretization, directions[0]),
            y            = centred_coordinate(discretization, directions[1]);
            x && y)
          {
            BlockVector &turn = motions.emplace_back(fields[0], zero).second;
            turn.block(fields[0]) += *x;
            turn.block(fields[1]) -= *y;
            for (const unsigned int field : fields)
              if (setting.is_held(field) && shifted.insert(field).second)
                motions.emplace_back(field, zero).second.block(field) += discretization.one;
          }
      return motions;
    }
  } // namespace

  std::vector<FreeTurn>
  free_turns(const SystemOnMesh &setting)
  {
    if (setting.system.turns.empty())
      return {};
    const Discretization &discretization = *setting.discretization;
    const auto            candidates     = candidates_of(setting);
    if (candidates.empty())
      return {};

    Matrix resistance = Matrix::Zero(candidates.size(), candidates.size());
    for (const FaceValues &face : discretization.boundary_faces)
      for (unsigned int field = 0; field < setting.system.fields.size(); ++field)
        if (setting.condition(field, face).holds_value())
          {
            Matrix traces(face.weights.size(), candidates.size());
            for (std::size_t c = 0; c < candidates.size(); ++c)
              traces.col(c) =
                trace(face, 0, discretization.layout, candidates[c].second.block(field));
            resistance += face.integrate(traces, Array::Ones(face.weights.size()), traces);
          }
    discretization.layout.ranks.sum(resistance.data(), resistance.size());

    const Eigen::SelfAdjointEigenSolver<Matrix> motions(resistance * discretization.width /
                                                        discretization.volume);
    std::vector<FreeTurn>                       turns;
    for (Eigen::Index m = 0; m < resistance.rows() && motions.eigenvalues()[m] < negligible_motion;
         ++m)
      {
        Eigen::Index largest = 0;
        motions.eigenvectors().col(m).cwiseAbs().maxCoeff(&largest);
        FreeTurn turn{candidates[largest].first, candidates[0].second, candidates[0].second};
        turn.motion = 0;
        for (std::size_t c = 0; c < candidates.size(); ++c)
          turn.motion.add(motions.eigenvectors()(c, m), candidates[c].second);
        for (const FreeTurn &earlier : turns)
          turn.motion.add(-dot(earlier.tested, turn.motion), earlier.motion);
        for (unsigned int field = 0; field < turn.motion.n_blocks(); ++field)
          discretization.mass->vmult(turn.tested.block(field), turn.motion.block(field));
        const double norm = std::sqrt(dot(turn.tested, turn.motion));
        turn.motion /= norm;
        turn.tested /= norm;
        turns.push_back(std::move(turn));
      }
    return turns;
  }
} // namespace lbrfd

#include <lbrfd/equations/mixed/wall_energy.h>
#include <lbrfd/space/coefficient.h>

namespace lbrfd
{
  WallEnergy::WallEnergy(const ModelOnMesh &setting)
    : setting(setting)
    , discretization(*setting.discretization)
  {
    const auto field_of = [](const Variable v) { return as_field_variable(v).value().field; };
    for (const auto &[id, energy] : setting.walls())
      {
        Wall &wall = walls.emplace(id, Wall{energy, {}, {}})->second;
        for (const Variable first : solution_variables_of(*energy))
          {
            const FieldPointer &slope = wall.slopes[field_of(first)] = energy->derivative(first);
            for (const Variable second : solution_variables_of(*slope))
              wall.curvatures[{field_of(first), field_of(second)}] = slope->derivative(second);
          }
      }
  }

  void
  WallEnergy::for_each_face(
    const State                                                                    &state,
    const std::function<void(const Wall &, const FaceValues &, const Arguments &)> &work) const
  {
    for (const FaceValues &face : discretization.boundary_faces)
      if (auto [wall, end] = walls.equal_range(face.boundary_id); wall != end)
        {
          Samples samples(face.arguments(state.t));
          for (unsigned int field = 0; field < state.y.n_blocks(); ++field)
            samples.set(
              value_of_field(field),
              face.sides[0].basis->values *
                discretization.layout.by_cell(state.y.block(field)).col(face.sides[0].cell));
          for (; wall != end; ++wall)
            work(wall->second, face, samples.arguments);
        }
  }

  double
  WallEnergy::value(const State &state) const
  {
    if (walls.empty())
      return 0;
    double sum = 0;
    for_each_face(state, [&](const Wall &wall, const FaceValues &face, const Arguments &at) {
      sum += (sample(*wall.energy, at, face.weights.size()) * face.weights).sum();
    });
    return discretization.layout.ranks.sum(sum);
  }

  bool
  WallEnergy::depends_on(const unsigned int field) const
  {
    return std::any_of(walls.begin(), walls.end(), [&](const auto &wall) {
      return wall.second.slopes.count(field) > 0;
    });
  }

  void
  WallEnergy::add_force(Vector            &dst,
                        const unsigned int field,
                        const State       &state,
                        const bool         over_stiffness) const
  {
    const Coefficient stiffness(setting.model.fields[field].stiffness);
    for_each_face(state, [&](const Wall &wall, const FaceValues &face, const Arguments &at) {
      if (wall.slopes.count(field) == 0)
        return;
      Array force = sample(*wall.slopes.at(field), at, face.weights.size());
      if (over_stiffness)
        force /= stiffness.on_side(face, 0, at);
      discretization.layout.by_cell(dst).col(face.sides[0].cell) +=
        face.sides[0].basis->values.transpose() * (force * face.weights).matrix();
    });
  }

  std::map<std::pair<unsigned int, unsigned int>, BlockDiagonal>
  WallEnergy::curvatures(const State &state) const
  {
    // All ranks have the same pairs, whichever faces are theirs.
    std::map<std::pair<unsigned int, unsigned int>, std::map<unsigned int, Matrix>> blocks;
    for (const auto &wall : walls)
      for (const auto &curvature : wall.second.curvatures)
        blocks.try_emplace(curvature.first);

    const unsigned int n    = discretization.layout.block_size;
    const Matrix       zero = Matrix::Zero(n, n);
    for_each_face(state, [&](const Wall &wall, const FaceValues &face, const Arguments &at) {
      const Matrix &basis = face.sides[0].basis->values;
      for (const auto &[fields, curvature] : wall.curvatures)
        blocks[fields].try_emplace(face.sides[0].cell, zero).first->second +=
          face.integrate(basis, sample(*curvature, at, face.weights.size()), basis);
    });

    std::map<std::pair<unsigned int, unsigned int>, BlockDiagonal> matrices;
    for (const auto &entry : blocks)
      matrices[entry.first] = {discretization.layout, [&](const unsigned int cell) {
                                 const auto found = entry.second.find(cell);
                                 return found == entry.second.end() ? zero : found->second;
                               }};
    return matrices;
  }

  double
  WallEnergy::rate_of_growth(const State &state) const
  {
    if (walls.empty())
      return 0;
    // A wall that pulls with -gamma'' = c binds waves within the depth 1/q, with kappa q = c or
    // lambda q^3 = c. They grow at M c q, and times q^2 if they are conserved.
    double rate = 0;
    for_each_face(state, [&](const Wall &wall, const FaceValues &face, const Arguments &at) {
      const auto values = [&](const FieldPointer &f) {
        return sample(*f, at, face.weights.size());
      };
      for (const auto &[fields, curvature] : wall.curvatures)
        if (const Unknown &w = setting.model.fields[fields.first];
            w.dynamics != Dynamics::equilibrium)
          {
            const Array c = fields.first == fields.second ? (-values(curvature)).max(0).eval() :
                                                            values(curvature).abs().eval();
            const Array q = w.has_curvature() ?
                              (c / values(w.curvature_stiffness)).pow(1. / 3).eval() :
                              (c / values(w.stiffness)).eval();
            rate =
              std::fmax(rate,
                        (values(w.mobility) * c * q.pow(w.dynamics == Dynamics::conserved ? 3 : 1))
                          .maxCoeff());
          }
    });
    return discretization.layout.ranks.max(rate);
  }
} // namespace lbrfd

#include <lbrfd/mesh/coarse_mesh.h>
#include <lbrfd/space/coefficient.h>

#include <deal.II/base/exceptions.h>

namespace lbrfd
{
  namespace
  {
    /// So little inside a cell, over its thickness, only a jump changes a value by `least_jump`.
    constexpr double shallow_depth = 1e-8;
    constexpr double least_jump    = 1e-5;

    /**
     * A face that approximates a curved interface misses it by up to this share of the thickness.
     * Over that depth a jump changes the value by the given share, and by far more than the next
     * such depth does.
     */
    constexpr double deep_depth        = 0.05;
    constexpr double least_missed_jump = 0.1;
    constexpr double jump_over_slope   = 10;
  } // namespace

  Coefficient::Coefficient(const FieldPointer &field)
    : solution_variables(solution_variables_of(*field))
    , varies_in_space(depends_on_space(*field))
    , function([field](const QuadraturePoints &points, const Arguments &arguments) {
      return points.evaluate(*field, arguments);
    })
  {
  }

  Coefficient
  Coefficient::geometric_mean(const FieldPointer &a, const FieldPointer &b)
  {
    Coefficient mean(a);
    for (const Variable variable : solution_variables_of(*b))
      mean.solution_variables.push_back(variable);
    mean.varies_in_space |= depends_on_space(*b);
    mean.function = [a, b](const QuadraturePoints &points, const Arguments &arguments) -> Array {
      return (points.evaluate(*a, arguments) * points.evaluate(*b, arguments)).abs().sqrt();
    };
    return mean;
  }

  Array
  Coefficient::operator()(const QuadraturePoints &points, const Arguments &arguments) const
  {
    return function(points, arguments);
  }

  Array
  Coefficient::on_side(const FacePoints &face, const unsigned int side, Arguments arguments) const
  {
    AssertIndexRange(side, 2);
    if (!varies_in_space)
      return function(face, arguments);

    const auto at_depth = [&](const Array &depths) {
      Matrix inside =
        face.coordinates + ((side == 0 ? -1 : 1) * depths).matrix().asDiagonal() * face.normals;
      for (unsigned int d = 0; d < inside.cols(); ++d)
        {
          inside.col(d).array() += side * face.period[d];
          arguments[component(Variable::x, d)].values = inside.col(d).data();
        }
      return function(face, arguments);
    };
    const Array on_face = at_depth(0 * face.thicknesses),
                shallow = at_depth(shallow_depth * face.thicknesses +
                                   round_off_at(face.coordinates.cwiseAbs().maxCoeff())),
                deep    = at_depth(deep_depth * face.thicknesses),
                deeper  = at_depth(2 * deep_depth * face.thicknesses);

    const Array limit =
      ((shallow - on_face).abs() <= least_jump * shallow.abs()).select(on_face, shallow);
    const Array change = (deep - limit).abs();
    return (change > least_missed_jump * deep.abs() &&
            change > jump_over_slope * (deeper - deep).abs())
      .select(deep, limit);
  }

  std::array<Array, 2>
  Coefficient::doubled_weights(const FacePoints &face, const Arguments &arguments) const
  {
    Array first = Array::Ones(face.weights.size());
    if (varies_in_space)
      {
        const Array c_0 = on_side(face, 0, arguments), c_1 = on_side(face, 1, arguments);
        first = (c_0.min(c_1) >= 0 && c_0 + c_1 > 0).select(2 * c_1 / (c_0 + c_1), first);
      }
    return {first, 2 - first};
  }
} // namespace lbrfd

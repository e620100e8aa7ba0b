#include <lbrfd/algebra/small_products.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/space/local_values.h>

#include <sstream>

namespace lbrfd
{
  Samples::Samples(Arguments arguments)
    : arguments(std::move(arguments))
  {
  }

  void
  Samples::set(const Variable variable, Array values)
  {
    // An array that moves keeps its memory.
    arguments[variable].values = kept.emplace_back(std::move(values)).data();
  }

  Array
  sample(const Field &field, const Arguments &arguments, const std::size_t n_points)
  {
    Array values(n_points);
    field.evaluate(arguments, n_points, values.data());
    return values;
  }

  Arguments
  QuadraturePoints::arguments(const double t) const
  {
    Arguments arguments;
    for (unsigned int d = 0; d < coordinates.cols(); ++d)
      arguments[component(Variable::x, d)].values = coordinates.col(d).data();
    for (unsigned int d = 0; d < normals.cols(); ++d)
      arguments[component(Variable::nx, d)].values = normals.col(d).data();
    arguments[Variable::t].uniform = t;
    return arguments;
  }

  Array
  QuadraturePoints::evaluate(const Field &field, const Arguments &arguments) const
  {
    return sample(field, arguments, weights.size());
  }

  Matrix
  QuadraturePoints::integrate(const Matrix &test, const Array &factor, const Matrix &trial) const
  {
    Matrix integrals(test.cols(), trial.cols());
    multiply(integrals.data(),
             test.transpose() * (factor * weights).matrix().asDiagonal(),
             trial.data(),
             trial.cols());
    return integrals;
  }

  Matrix
  CellValues::derivatives(const unsigned int d) const
  {
    const unsigned int dim = basis->gradients.size();
    Matrix             sum = inverse_jacobians.col(d).asDiagonal() * basis->gradients[0];
    for (unsigned int e = 1; e < dim; ++e)
      sum += inverse_jacobians.col(dim * e + d).asDiagonal() * basis->gradients[e];
    return sum;
  }

  Array
  FaceValues::normal_derivative(const std::vector<FieldPointer> &gradient) const
  {
    Array sum = Array::Zero(weights.size());
    for (unsigned int d = 0; d < gradient.size(); ++d)
      sum += evaluate(*gradient[d], arguments()) * normals.col(d).array();
    return sum;
  }

  Matrix
  FaceValues::jumps() const
  {
    Matrix both(weights.size(), 2 * sides[0].basis->values.cols());
    both << sides[0].basis->values, -sides[1].basis->values;
    return both;
  }

  Matrix
  FaceValues::mean_normal_derivatives(const Array &factor_0, const Array &factor_1) const
  {
    Matrix both(weights.size(), 2 * sides[0].basis->values.cols());
    both << (factor_0 / 2).matrix().asDiagonal() * sides[0].normal_derivatives,
      (factor_1 / 2).matrix().asDiagonal() * sides[1].normal_derivatives;
    return both;
  }

  std::string
  describe_point(const std::array<double, 3> &point, const unsigned int dim)
  {
    // Far from the origin the decimals still tell the place.
    constexpr int      n_decimals = 6;
    std::ostringstream text;
    for (unsigned int d = 0; d < dim; ++d)
      {
        text.precision(n_decimals + std::lround(std::floor(
                                      std::clamp(std::log10(std::abs(point[d]) + 1), 0., 9.))));
        text << (d == 0 ? "" : ", ") << "xyz"[d] << " = " << point[d];
      }
    return text.str();
  }

  std::string
  describe_point(const Arguments &arguments, const std::size_t point, const unsigned int dim)
  {
    return describe_point(
      {arguments[Variable::x][point], arguments[Variable::y][point], arguments[Variable::z][point]},
      dim);
  }

  void
  require_finite(const Field       &field,
                 const Array       &values,
                 const Arguments   &arguments,
                 const unsigned int dim)
  {
    if (std::isfinite(values.sum()))
      return;
    for (Eigen::Index q = 0; q < values.size(); ++q)
      if (!std::isfinite(values[q]))
        {
          std::ostringstream message;
          message << field.origin() << ": the value is not finite at "
                  << describe_point(arguments, q, dim);
          if (field.depends_on(Variable::t))
            message << ", t = " << arguments[Variable::t][q];
          throw RunError(message.str());
        }
  }
} // namespace lbrfd

#pragma once

#include <lbrfd/algebra/dense.h>
#include <lbrfd/model/field.h>

#include <cstdint>
#include <vector>

namespace lbrfd
{
  /// The basis on the unit cell, with a row for each of some points and a column for each function.
  struct BasisTable
  {
    Matrix              values;
    std::vector<Matrix> gradients;
  };

  /// Arguments that keep the values of some of their variables.
  class Samples
  {
  public:
    explicit Samples(Arguments arguments = {});
    Samples(Samples &&) = default;

    void
    set(Variable variable, Array values);

    Arguments arguments;

  private:
    std::vector<Array> kept;
  };

  /// The field at so many points, whether or not its values are finite.
  Array
  sample(const Field &field, const Arguments &arguments, std::size_t n_points);

  /// Quadrature points in space. Matrices have a row for each point.
  struct QuadraturePoints
  {
    Matrix coordinates;

    /// The weights, with the measure of the cell or face.
    Array weights;

    /// Empty in a cell.
    Matrix normals;

    Arguments
    arguments(double t = 0) const;

    Array
    evaluate(const Field &field, const Arguments &arguments) const;

    /// The matrix of the integrals of factor test_i trial_j.
    Matrix
    integrate(const Matrix &test, const Array &factor, const Matrix &trial) const;
  };

  /// What a worker knows of a cell. It needs no dimension, so each form is compiled once.
  struct CellValues : QuadraturePoints
  {
    unsigned int                      cell = 0;
    std::shared_ptr<const BasisTable> basis;

    /// Column dim e + d holds the derivative of the unit coordinate e by x_d.
    Matrix inverse_jacobians;

    /// The derivatives of the basis by x_d.
    Matrix
    derivatives(unsigned int d) const;
  };

  /// Points on one face or on several. The normals point away from the first side.
  struct FacePoints : QuadraturePoints
  {
    /// At each point, the smaller measure of the cells over that of the face.
    Array thicknesses;

    /// What leads from the points to those of the second side, across a periodic face.
    std::array<double, 3> period{};
  };

  /// What a worker knows of a face.
  struct FaceValues : FacePoints
  {
    struct Side
    {
      unsigned int                      cell = 0;
      std::shared_ptr<const BasisTable> basis;
      Matrix                            normal_derivatives;
    };

    /// One side on the boundary, else two.
    std::vector<Side> sides;

    unsigned int boundary_id = 0;
    Matrix       vertices;

    /// The user's h: the cell's length in 1D, the edge's in 2D, the face's diameter in 3D.
    double h = 0;

    /// The common value of `thicknesses`.
    double thickness = 0;

    /// For each side, the measure of the cell over that of its whole face.
    std::array<double, 2> depths{};

    /// For each side: the normals in unit coordinates, and a number for where the points lie on the
    /// unit cell. Sides with the same number have the same basis.
    std::array<Matrix, 2>        unit_normals;
    std::array<std::uint64_t, 2> placements{};

    /// At t = 0, of the field that has this gradient.
    Array
    normal_derivative(const std::vector<FieldPointer> &gradient) const;

    /// [phi], for the basis of the first side and then of the second.
    Matrix
    jumps() const;

    /// {factor d phi / dn}, with one factor for each side.
    Matrix
    mean_normal_derivatives(const Array &factor_0, const Array &factor_1) const;
  };

  /// "x = 0, y = 0.25"
  std::string
  describe_point(const Arguments &arguments, std::size_t point, unsigned int dim);

  std::string
  describe_point(const std::array<double, 3> &point, unsigned int dim);

  /// Throws RunError with the field's origin and the first point where a value is not finite.
  void
  require_finite(const Field     &field,
                 const Array     &values,
                 const Arguments &arguments,
                 unsigned int     dim);
} // namespace lbrfd

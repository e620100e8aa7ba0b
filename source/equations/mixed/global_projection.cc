#include <lbrfd/algebra/factorization.h>
#include <lbrfd/equations/mixed/global_projection.h>
#include <lbrfd/model/expression.h>

namespace lbrfd
{
  namespace
  {
    /// Checks the solution too, as round-off can hide that the matrix is singular.
    Vector
    solve(const CellBlockMatrix &matrix,
          const Vector          &rhs,
          const Discretization  &discretization,
          const Vector          &l2_projection)
    {
      Vector u = rhs;
      try
        {
          factor_general(matrix)->solve(u.begin());
        }
      catch (const SingularMatrix &)
        {
          owned(u).setConstant(std::numeric_limits<double>::quiet_NaN());
        }
      if (!(discretization.mass->norm(u) <= 100 * discretization.mass->norm(l2_projection)))
        throw InputError(
          "the global projection is singular for this mesh, degree and interior penalty; use l2");
      return u;
    }

    /// Each cell holds its moments, the slope at its left node, and a condition at its right.
    Vector
    nodal_projection(const Forms &forms, const FieldPointer &u0, const Vector &l2_projection)
    {
      const CellLayout  &layout = forms.discretization.layout;
      const unsigned int k = forms.discretization.space->degree, n = k + 1;
      if (k == 1)
        throw InputError("in 1D the global projection is singular for degree 1; use l2");
      const FieldPointer slope = u0->derivative(Variable::x);

      CellBlockMatrix matrix(layout);
      Vector          rhs = l2_projection;
      Workers         workers;

      // The basis is Legendre's, so the moments are the first unknowns.
      workers.cell = [&](const CellValues &cell, Results &results) {
        Matrix local = Matrix::Zero(n, n);
        local.diagonal().head(k - 1).setOnes();
        results.add(matrix, {cell.cell}, local);
      };

      workers.face = workers.boundary = [&](const FaceValues &face, Results &results) {
        const unsigned int        n_sides   = face.sides.size();
        const double              direction = face.normals(0, 0);
        std::vector<unsigned int> cells;
        Eigen::RowVectorXd        mean_value(n_sides * n), mean_slope(n_sides * n);
        for (unsigned int s = 0; s < n_sides; ++s)
          {
            cells.push_back(face.sides[s].cell);
            mean_value.segment(s * n, n) = face.sides[s].basis->values / n_sides;
            mean_slope.segment(s * n, n) =
              face.h * direction * face.sides[s].normal_derivatives / n_sides;
          }

        Matrix local = Matrix::Zero(n_sides * n, n_sides * n);
        for (unsigned int s = 0; s < n_sides; ++s)
          {
            const bool is_right_node = (direction > 0) == (s == 0),
                       takes_value   = is_right_node && n_sides == 2;
            const unsigned int row   = is_right_node ? k : k - 1;
            local.row(s * n + row)   = takes_value ? mean_value : mean_slope;
            if (cells[s] < layout.n_owned_cells())
              layout.by_cell(rhs)(row, cells[s]) =
                takes_value ? u0->value(face.arguments()) : face.h * slope->value(face.arguments());
          }
        results.add(matrix, cells, local);
      };

      forms.discretization.space->loop(workers);
      return solve(matrix, rhs, forms.discretization, l2_projection);
    }

    Vector
    elliptic_projection(const Forms &forms, const FieldPointer &u0, const Vector &l2_projection)
    {
      const Discretization &discretization = forms.discretization;
      const CellLayout     &layout         = discretization.layout;
      const auto            gradient       = gradient_of(*u0, discretization.space->dimension);

      // B(u0, q) = (grad u0, grad q) - sum over interior faces of du0/dn [q]
      Vector     rhs = layout.make_vector();
      const auto add =
        [&](Results &results, const unsigned int cell, const Eigen::VectorXd &local) {
          if (cell < layout.n_owned_cells())
            results.defer([&, cell, local] { layout.by_cell(rhs).col(cell) += local; });
        };
      Workers workers;
      workers.cell = [&](const CellValues &cell, Results &results) {
        for (unsigned int d = 0; d < gradient.size(); ++d)
          add(results,
              cell.cell,
              cell.derivatives(d).transpose() *
                (cell.evaluate(*gradient[d], cell.arguments()) * cell.weights).matrix());
      };
      workers.face = [&](const FaceValues &face, Results &results) {
        const Array flux = face.normal_derivative(gradient) * face.weights;
        for (unsigned int s = 0; s < 2; ++s)
          add(results,
              face.sides[s].cell,
              (s == 0 ? -1 : 1) * face.sides[s].basis->values.transpose() * flux.matrix());
      };
      discretization.space->loop(workers);

      // The constants are in the kernel: pin one unknown, and then restore the mean value.
      CellBlockMatrix matrix =
        forms
          .laplacian(Coefficient(constant_field(1)), Closures(forms.system.n_parts, Closure::flux))
          .interior;
      if (layout.n_owned_cells() > 0 && layout.global_cell(0) == 0)
        matrix.block(0, 0)(0, 0) += matrix.block(0, 0).norm();
      Vector u = solve(matrix, rhs, discretization, l2_projection);
      u.add((discretization.basis_integrals * l2_projection - discretization.basis_integrals * u) /
              discretization.volume,
            discretization.one);
      return u;
    }
  } // namespace

  Vector
  global_projection(const Forms &forms, const FieldPointer &u0)
  {
    const Vector l2_projection = forms.discretization.project(*u0, 0);
    return forms.discretization.space->dimension == 1 ?
             nodal_projection(forms, u0, l2_projection) :
             elliptic_projection(forms, u0, l2_projection);
  }
} // namespace lbrfd

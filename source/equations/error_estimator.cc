#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/corners.h>
#include <lbrfd/equations/error_estimator.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/space/coefficient.h>
#include <lbrfd/space/norms.h>

namespace lbrfd
{
  namespace
  {
    /// Coefficient::on_side() tells a jump from a slope, so any difference beyond round-off is one.
    constexpr double least_kink = 1e-6;

    /// A plate's form smooths the jumps, so its local error is the first factor larger than they
    /// say. The error in its energy is the second times the energy of the jumps, or the third for k
    /// = 2. They are fitted to manufactured solutions.
    constexpr double local_error_of_plate           = 1.4;
    constexpr double error_over_jumps               = 2;
    constexpr double error_over_jumps_of_quadratics = 0.7;

    /// In a cell at a singularity the jumps show only a part of the error. Its square is about k
    /// times larger than they say, and for the Laplacian this over k^2 comes on top. Both factors
    /// are fitted to singular exact solutions.
    constexpr double hidden_in_laplacian = 120;

    /// The least eigenvalue of a beam that is clamped at one end, which is about as soft as a plate
    /// can be held.
    constexpr double cantilever_rate = 12.4;

    std::vector<bool>
    find_kinks(const SystemOnMesh &setting)
    {
      std::vector<Coefficient> coefficients;
      for (const FieldPointer &function : setting.system.coefficients)
        if (depends_on_space(*function))
          coefficients.emplace_back(function);

      std::vector<bool> is_kink;
      Workers           workers;
      workers.face = [&](const FaceValues &face, Results &results) {
        const Samples samples = setting.initial_samples(face.arguments(), face.weights.size());
        const bool    jumps =
          std::any_of(coefficients.begin(), coefficients.end(), [&](const Coefficient &c) {
            const Array here = c.on_side(face, 0, samples.arguments);
            return ((c.on_side(face, 1, samples.arguments) - here).abs() > least_kink * here.abs())
              .any();
          });
        results.defer([&is_kink, jumps] { is_kink.push_back(jumps); });
      };
      if (!coefficients.empty())
        setting.discretization->layout.ranks.together(
          [&] { setting.discretization->space->loop(workers); });
      return is_kink;
    }

    /// The integral of u^2 over the boundary that holds it, and again where that
    /// holds its slope too.
    double
    held_square(const SystemOnMesh &setting, const unsigned int field, const Vector &u)
    {
      const Discretization &discretization = *setting.discretization;
      double                sum            = 0;
      for (const FaceValues &face : discretization.boundary_faces)
        if (const BoundaryCondition &boundary = setting.condition(field, face);
            boundary.holds_value())
          {
            const Array trace = face.sides[0].basis->values *
                                discretization.layout.by_cell(u).col(face.sides[0].cell);
            sum += (boundary.is_clamped() ? 2 : 1) * (trace.square() * face.weights).sum();
          }
      return discretization.layout.ranks.sum(sum);
    }

    /// Pollution vanishes where the boundary holds u, within about a wavelength over pi for each
    /// condition. This is the factor by which it falls.
    double
    relief_by_boundary(const SystemOnMesh &setting,
                       const unsigned int  field,
                       const Vector       &u,
                       const double        eigenvalue,
                       const double        amplitude)
    {
      return std::sqrt(1 + 2 * held_square(setting, field, u) / std::sqrt(eigenvalue) / amplitude /
                             amplitude);
    }

    double
    squared_gradient(const Discretization &discretization, const Vector &u)
    {
      const Matrix parts = discretization.collect(0, 1, [&](const Batch &batch, double *part) {
        for (const Array &slope : batch.gradient(u))
          *part += (slope.square() * batch.weights()).sum();
      });
      return discretization.layout.ranks.sum(parts.sum());
    }
  } // namespace

  ErrorEstimator::ErrorEstimator(const Equations &equations, const bool starts_as_stated)
    : equations(equations)
    , discretization(equations.discretization)
    , starts_as_stated(starts_as_stated)
    , indicator(discretization)
    , is_kink(find_kinks(*equations.setting))
  {
    // A plate's estimate has the energy of the jumps, which needs no weights.
    if (equations.model.is_plate())
      return;
    for (unsigned int field = 0; field < equations.model.fields.size(); ++field)
      singular_cells.push_back(cells_at_singularities(*equations.setting, field));
  }

  JumpIndicator::Squares
  ErrorEstimator::local_error(const unsigned int field, const State &state) const
  {
    const Vector          &u       = state.y.block(field);
    JumpIndicator::Squares squares = indicator(u, {is_kink, false});

    discretization.layout.ranks.together([&] {
      for (const FaceValues &face : discretization.boundary_faces)
        {
          const unsigned int part                       = equations.setting->part(face);
          const auto &[cell, basis, normal_derivatives] = face.sides[0];
          const auto misfit = [&, cell = cell](const Matrix &table, const Field &datum) -> Array {
            return (table * discretization.layout.by_cell(u).col(cell)).array() -
                   face.evaluate(datum, face.arguments(state.t));
          };
          if (const Field *value = equations.forms.fixed_value(value_of_field(field), field, part))
            indicator.add_misfit(squares, face, misfit(basis->values, *value), false);
          if (const FieldPointer &slope = equations.system.fields[field].fixed_slopes[part])
            indicator.add_misfit(squares, face, misfit(normal_derivatives, *slope), true);
        }
    });
    return squares;
  }

  void
  ErrorEstimator::add_pollution(FieldError         &error,
                                const StrainEnergy &strain,
                                const State        &state) const
  {
    const double energy = equations.system.bending.value().factor * strain.total;
    if (!(energy > 0 && error.amplitude > 0))
      return;
    error.shares =
      (discretization.space->degree == 2 ? error_over_jumps_of_quadratics : error_over_jumps) *
      strain.errors / strain.total;

    // Rayleigh's quotient, but a rigid motion or the boundary's data may add a
    // part that has no energy.
    const double size = error.amplitude;
    error.rate =
      std::max(energy / size / size, cantilever_rate * natural_rate(*equations.setting, state));
    error.amplitude = std::sqrt(energy / error.rate);
    error.shares /=
      relief_by_boundary(*equations.setting,
                         0,
                         state.y.block(0),
                         std::sqrt(error.rate / leading_coefficient(*equations.setting, 0, state)),
                         size);
  }

  FieldError
  ErrorEstimator::operator()(const unsigned int field, const State &state) const
  {
    const ModelField  &unknown      = equations.model.fields[field];
    const Vector      &u            = state.y.block(field);
    const unsigned int n_laplacians = equations.system.fields[field].n_laplacians();

    Vector variation = u;
    if (!equations.setting->is_held(field))
      variation.add(-discretization.mean(u), discretization.one);
    FieldError error{{},
                     Array::Zero(discretization.layout.n_owned_cells()),
                     discretization.mass->norm(variation),
                     0};
    if (starts_as_stated && state.t == 0 && !equations.system.fields[field].is_algebraic)
      {
        error.squares = squared_distances(discretization, u, *unknown.initial_value, 0);
        return error;
      }

    const JumpIndicator::Squares of_u = local_error(field, state);
    error.squares                     = of_u.values;
    if (const std::optional<StrainEnergy> strain = equations.strain_energy(state))
      {
        error.squares *= local_error_of_plate * local_error_of_plate;
        add_pollution(error, *strain, state);
        return error;
      }
    const Vector v      = n_laplacians > 1 ? equations.minus_laplacian(field, state) : Vector();
    const double energy = n_laplacians > 1 ? std::pow(discretization.mass->norm(v), 2) :
                                             squared_gradient(discretization, u);
    if (!(energy > 0 && error.amplitude > 0 && n_laplacians > 0))
      return {error.squares, error.shares, 0, 0};

    // Rayleigh's quotient gives the eigenvalue of -Laplace. Boundary data may add
    // a part that has none.
    const double power        = std::min(n_laplacians, 2U),
                 longest_wave = std::pow(M_PI / discretization.width, 2);
    const double eigenvalue =
      std::max(std::pow(energy / error.amplitude / error.amplitude, 1 / power), longest_wave);
    const double k                       = discretization.space->degree;
    const auto   raised_at_singularities = [&](Array squares, const double factor) {
      squares(singular_cells[field]) *= factor;
      return squares;
    };

    // Each Laplacian is off by |grad e|^2 / |grad u|^2. At a singularity the square's |e_v|^2 /
    // |v|^2 is far larger.
    error.shares = n_laplacians * std::pow(eigenvalue, power - 1) / energy *
                   raised_at_singularities(of_u.slopes, k);
    if (n_laplacians > 1)
      error.shares += raised_at_singularities(indicator(v, {is_kink, true}).values,
                                              k + hidden_in_laplacian / (k * k)) /
                      energy;
    error.shares /= relief_by_boundary(*equations.setting, field, u, eigenvalue, error.amplitude);
    error.amplitude = std::sqrt(energy / std::pow(eigenvalue, power));
    error.rate =
      equations.system.fields[field].is_algebraic ?
        HUGE_VAL :
        leading_coefficient(*equations.setting, field, state) * std::pow(eigenvalue, n_laplacians);
    return error;
  }
} // namespace lbrfd

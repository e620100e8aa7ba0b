#include <lbrfd/equations/mixed/spatial_operator.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>

namespace lbrfd
{
  namespace
  {
    std::shared_ptr<const Laplacian>
    constant_laplacian(const Forms &forms, const FieldPointer &coefficient)
    {
      auto B = std::make_shared<Laplacian>(forms.laplacian(Coefficient(coefficient)));
      for (CellBlockMatrix *part : {&B->interior, &B->boundary, &B->transposed_boundary})
        part->share_equal_rows();
      return B;
    }

    /// The round-off of a sum of fluxes, over the size of the fluxes, with a wide margin.
    constexpr double flux_round_off = 1e-11;

    /// A symmetric matrix conserves mass if it maps 1 to 0. A leak must not pass for round-off.
    void
    require_conservation(const CellBlockMatrix &matrix, const Discretization &discretization)
    {
      const CellLayout &layout = discretization.layout;
      Vector            leaks  = layout.make_vector();
      matrix.vmult_add(leaks, discretization.one);
      double excess = owned(leaks).lpNorm<1>();
      for (unsigned int cell = 0; cell < layout.n_owned_cells(); ++cell)
        for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
          excess -= flux_round_off * matrix.kth_block(cell, k).lpNorm<1>();
      if (layout.ranks.sum(excess) > 0)
        throw RunError("the discrete operator does not conserve mass, though the equation does. "
                       "This is a fault of lbrfd");
    }

    /// Gershgorin's bound for the eigenvalues of M^-1 matrix.
    double
    largest_rate(const CellBlockMatrix &matrix, const Discretization &discretization)
    {
      double largest = 0;
      for (unsigned int cell = 0; cell < discretization.layout.n_owned_cells(); ++cell)
        {
          const Matrix inverse = discretization.inverse_mass.block(cell);
          Array        sums    = Array::Zero(inverse.rows());
          for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
            sums += (inverse * matrix.kth_block(cell, k)).array().abs().rowwise().sum();
          largest = std::max(largest, sums.maxCoeff());
        }
      return discretization.layout.ranks.max(largest);
    }
  } // namespace

  SpatialOperator::SpatialOperator(std::shared_ptr<const Forms> given_forms,
                                   const ExtraTerm             &extra_term)
    : forms(std::move(given_forms))
    , discretization(*forms->discretization)
    , model(forms->model)
    , loads(*forms)
    , potential_slope(model.potential->derivative(Variable::u))
    , has_extra_term(extra_term.has_value())
  {
    if (extra_term)
      extra_rate = largest_rate(*extra_term, discretization);
    const CellLayout &layout = discretization.layout;
    for (const auto &[id, c] : discretization.space->boundary.assign(model.boundary_conditions))
      boundary_types.insert(model.boundary_conditions[c].type);

    MixedOperator &A = constant_part;
    A.mass           = discretization.mass;
    A.laplacian      = constant_laplacian(*forms, constant_field(1));

    const BlockDiagonal stiffness_mass = discretization.weighted_mass(*model.stiffness);
    A.stiffness = std::make_shared<BlockDiagonal>(layout, [&](const unsigned int cell) -> Matrix {
      const Matrix inverse = discretization.inverse_mass.block(cell);
      return inverse * stiffness_mass.block(cell) * inverse;
    });
    if (!is_constant(*model.stiffness))
      stiffness_laplacian = forms->laplacian(Coefficient(model.stiffness));

    if (is_constant(*model.mobility))
      {
        A.transport        = A.laplacian;
        A.transport_factor = model.mobility->value();
      }
    else if (!model.mobility->depends_on(Variable::t) && !model.mobility->depends_on(Variable::u))
      A.transport = constant_laplacian(*forms, model.mobility);

    auto lower_order = std::make_shared<CellBlockMatrix>(forms->penalty());
    if (extra_term)
      lower_order->add(1, *extra_term);
    lower_order->share_equal_rows();
    A.lower_order = lower_order;

    if (conserves_mass())
      require_conservation(*A.lower_order, discretization);
    if (conserves_mass() && A.transport)
      require_conservation(A.transport->interior, discretization);
  }

  MixedOperator
  SpatialOperator::operator_at(const double t, const Vector &u) const
  {
    MixedOperator A = constant_part;
    if (A.transport != nullptr)
      return A;
    A.transport = std::make_shared<Laplacian>(forms->laplacian(Coefficient(model.mobility), t, &u));
    if (conserves_mass())
      require_conservation(A.transport->interior, discretization);
    return A;
  }

  Vector
  SpatialOperator::tested_laplacian(const double t, const Vector &u) const
  {
    Vector tested = discretization.layout.make_vector();
    constant_part.laplacian->Tvmult_add(tested, u);
    loads.second.add_to(tested, t);
    return tested;
  }

  Vector
  SpatialOperator::minus_laplacian(const double t, const Vector &u) const
  {
    Vector v = tested_laplacian(t, u);
    discretization.inverse_mass.vmult(v, v);
    return v;
  }

  Vector
  SpatialOperator::chemical_potential(const double t, const Vector &u) const
  {
    Vector mu = tested_laplacian(t, u);
    constant_part.stiffness->vmult(mu, mu);
    if (!potential_slope->is_zero())
      {
        Vector slope = discretization.layout.make_vector();
        discretization.add_integrals(slope, *potential_slope, t, &u);
        discretization.inverse_mass.vmult(slope, slope);
        owned(mu) += owned(slope);
      }
    return mu;
  }

  void
  SpatialOperator::residual(Vector &dst, const double t, const Vector &u) const
  {
    const MixedOperator A = operator_at(t, u);
    dst                   = 0;
    A.transport->vmult_add(dst, chemical_potential(t, u), -A.transport_factor);
    A.lower_order->vmult_add(dst, u, -1);

    // The fluxes between cells are known to cancel, but for round-off that long runs would add up.
    if (conserves_mass())
      owned(dst) -=
        (discretization.one * dst) / discretization.volume * owned(discretization.basis_integrals);

    loads.first.add_to(dst, t);
    if (loads.reaction)
      discretization.add_integrals(dst, *loads.reaction, t, &u);
  }

  MixedOperator
  SpatialOperator::jacobian(const double t, const Vector &u) const
  {
    MixedOperator A = operator_at(t, u);
    if (loads.reaction || model.mobility->depends_on(Variable::u))
      {
        auto lower_order = std::make_shared<CellBlockMatrix>(
          forms->lower_order_jacobian(t, u, chemical_potential(t, u)));
        lower_order->add(1, *A.lower_order);
        A.lower_order = lower_order;
      }
    if (!potential_slope->is_zero())
      {
        const BlockDiagonal curvature =
          discretization.weighted_mass(*potential_slope->derivative(Variable::u), &u);
        A.curvature = std::make_shared<BlockDiagonal>(
          discretization.layout, [&](const unsigned int cell) -> Matrix {
            return discretization.inverse_mass.block(cell) * curvature.block(cell);
          });
      }
    return A;
  }

  bool
  SpatialOperator::is_symmetric_linear() const
  {
    return model.is_symmetric_linear() && !has_extra_term;
  }

  bool
  SpatialOperator::has_only_a_potential() const
  {
    return is_constant(*model.mobility) && is_constant(*model.stiffness) && !loads.reaction &&
           !has_extra_term;
  }

  bool
  SpatialOperator::has_boundary(const BoundaryType type) const
  {
    return boundary_types.count(type) > 0;
  }

  bool
  SpatialOperator::conserves_mass() const
  {
    return !has_boundary(BoundaryType::clamped) && !has_boundary(BoundaryType::simply_supported) &&
           !loads.reaction && !has_extra_term;
  }

  bool
  SpatialOperator::is_gradient_flow() const
  {
    const auto has_no_data = [](const BoundaryCondition &boundary) {
      return boundary.type != BoundaryType::no_flux ||
             (boundary.flux->is_zero() && boundary.normal_derivative->is_zero());
    };
    return conserves_mass() && model.source->is_zero() && is_constant(*model.stiffness) &&
           std::all_of(
             model.boundary_conditions.begin(), model.boundary_conditions.end(), has_no_data);
  }

  double
  SpatialOperator::energy(const Vector &u) const
  {
    // Constants carry no gradient, and leaving them out spares the sum their round-off.
    Vector variation = u, image = discretization.layout.make_vector();
    owned(variation) -=
      (discretization.basis_integrals * u) / discretization.volume * owned(discretization.one);
    if (stiffness_laplacian)
      stiffness_laplacian->interior.vmult_add(image, variation);
    else
      constant_part.laplacian->interior.vmult_add(image, variation, model.stiffness->value());
    const double gradient_energy = (image * variation) / 2;
    if (model.potential->is_zero())
      return gradient_energy;

    const Matrix bulk = discretization.collect(0, 1, [&](Batch &batch, double *result) {
      batch.bind(u, false);
      *result = (batch.evaluate(*model.potential) * batch.weights()).sum();
    });
    return gradient_energy + discretization.layout.ranks.sum(bulk.sum());
  }

  double
  SpatialOperator::dissipation(const double t, const Vector &u) const
  {
    Vector weighted_v = minus_laplacian(t, u), image = weighted_v;
    discretization.mass->vmult(weighted_v, weighted_v);
    constant_part.stiffness->vmult(image, weighted_v);
    const double bending = constant_part.transport_factor * (image * weighted_v);
    image                = 0;
    constant_part.lower_order->vmult_add(image, u);
    return bending + image * u;
  }
} // namespace lbrfd

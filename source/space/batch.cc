#include <lbrfd/algebra/small_products.h>
#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  namespace
  {
    /// Beyond the outermost points of a cell, a function rises by less than this share of its range at them.
    constexpr double rise_to_sides = 0.2;

    /// Whether a field that is constant at the points of a cell may take another value between or beyond them.
    bool
    may_vary(const Field      &field,
             const Arguments  &arguments,
             const std::size_t first,
             const std::size_t n)
    {
      Box box;
      for (const Variable variable : variables_of(field))
        {
          const auto      index    = static_cast<std::size_t>(variable);
          const Argument &argument = arguments[variable];
          Interval        range{argument[first], argument[first]};
          for (std::size_t q = first; q < first + n; ++q)
            range = {std::min(range.lower, argument[q]), std::max(range.upper, argument[q])};
          box.resize(std::max(box.size(), index + 1));
          box[index] = {range.lower - rise_to_sides * range.width(),
                        range.upper + rise_to_sides * range.width()};
        }
      return enclose(field, box).width() > 0;
    }
  } // namespace

  Batch::Batch(const Discretization &discretization,
               const unsigned int    first_cell,
               const unsigned int    n_cells,
               const double          t)
    : first_cell(first_cell)
    , n_cells(n_cells)
    , discretization(discretization)
    , first_point(std::size_t(first_cell) * discretization.points_per_cell)
    , n_points(std::size_t(n_cells) * discretization.points_per_cell)
  {
    AssertIndexRange(first_cell + n_cells, discretization.layout.n_owned_cells() + 1);
    for (unsigned int d = 0; d < discretization.space->dimension; ++d)
      arguments[component(Variable::x, d)].values = &discretization.coordinates(first_point, d);
    arguments[Variable::t].uniform = t;
  }

  Eigen::Map<const Array>
  Batch::weights() const
  {
    // On a lattice the first batch's serve for all, and stay in the cache.
    return {&discretization.weights[discretization.space->lattice ? 0 : first_point],
            Eigen::Index(n_points)};
  }

  Array
  Batch::evaluate(const Field &field) const
  {
    Array values = sample(field, arguments, n_points);
    if (!depends_on_solution(field))
      require_finite(field, values, arguments, discretization.space->dimension);
    return values;
  }

  Array
  Batch::evaluate(const Field &field, const BlockVector &y)
  {
    bind(field, y);
    return sample(field, arguments, n_points);
  }

  Eigen::ArrayXXd
  Batch::evaluate(const FieldGroup &group, const BlockVector &y)
  {
    for (const FieldPointer &field : group.members())
      bind(*field, y);
    Eigen::ArrayXXd values(n_points, group.members().size());
    group.evaluate(arguments, n_points, values.data());
    return values;
  }

  Array
  Batch::integrand(const Field &field, const unsigned int least_kinds) const
  {
    Scrutiny scrutiny = discretization.scrutiny;
    scrutiny.kinds |= least_kinds;
    Array values = integrand_in_pieces(field, 1, scrutiny);
    if (!depends_on_solution(field))
      require_finite(field, values, arguments, discretization.space->dimension);
    return values;
  }

  Array
  Batch::integrand(const Field &field, const BlockVector &y)
  {
    bind(field, y);
    return integrand_in_pieces(field, 1);
  }

  Eigen::ArrayXXd
  Batch::integrands(const FieldGroup &group, const BlockVector &y)
  {
    Eigen::ArrayXXd values = evaluate(group, y);
    for (Eigen::Index f = 0; f < values.cols(); ++f)
      {
        const Field &field = *group.members()[f];
        refine(values.col(f), field, 1);
        if (!depends_on_solution(field))
          require_finite(field, values.col(f), arguments, discretization.space->dimension);
      }
    return values;
  }

  Array
  Batch::integrand_in_pieces(const Field       &field,
                             const unsigned int n_pieces,
                             const Scrutiny    &scrutiny) const
  {
    Array values = sample(field, arguments, n_points);
    refine(values, field, n_pieces, scrutiny);
    return values;
  }

  void
  Batch::refine(Eigen::Ref<Array>  values,
                const Field       &field,
                const unsigned int n_pieces,
                const Scrutiny    &scrutiny) const
  {
    const std::size_t n = discretization.points_per_cell;
    const bool        may_hide_detail =
      !data_in(field).empty() || (scrutiny.kinds != 0 && depends_on_space(field));
    for (std::size_t first = 0; first < n_points && (may_hide_detail || n_pieces > 1); first += n)
      if (const bool varies =
            (values.segment(first, n) != values[first]).any() ||
            (n_pieces > 1 && scrutiny.kinds != 0 && may_vary(field, arguments, first, n));
          may_hide_detail || varies)
        if (const std::optional<Array> fine =
              discretization.fine_rule(field,
                                       {arguments, first, weights().segment(first, n)},
                                       varies ? n_pieces : 1,
                                       scrutiny))
          values.segment(first, n) = *fine;
  }

  Array
  Batch::cell_integrals(const Array &values) const
  {
    AssertDimension(values.size(), n_points);
    const Eigen::Index n = discretization.points_per_cell;
    return (Eigen::Map<const Eigen::ArrayXXd>(values.data(), n, n_cells) *
            Eigen::Map<const Eigen::ArrayXXd>(weights().data(), n, n_cells))
      .colwise()
      .sum()
      .transpose();
  }

  Array
  Batch::cell_means(const Array &values) const
  {
    return cell_integrals(values) / cell_integrals(Array::Ones(n_points));
  }

  Array
  Batch::apply(const Vector &u, const TensorBasis::Derivative derivative) const
  {
    Array      values(n_points);
    const auto unknowns = discretization.layout.by_cell(u).middleCols(first_cell, n_cells);
    if (const BasisTable &basis = *discretization.basis; discretization.tensor_basis)
      discretization.tensor_basis->evaluate(values.data(), unknowns.data(), n_cells, derivative);
    else
      multiply(values.data(),
               derivative ? basis.gradients[*derivative] : basis.values,
               unknowns.data(),
               n_cells);
    return values;
  }

  void
  Batch::add_transposed(Vector                       &dst,
                        const Array                  &weighted,
                        const TensorBasis::Derivative derivative) const
  {
    auto unknowns = discretization.layout.by_cell(dst).middleCols(first_cell, n_cells);
    if (const BasisTable &basis = discretization.transposed_basis; discretization.tensor_basis)
      discretization.tensor_basis->add_transposed(
        unknowns.data(), weighted.data(), n_cells, derivative);
    else
      multiply(unknowns.data(),
               derivative ? basis.gradients[*derivative] : basis.values,
               weighted.data(),
               n_cells,
               true);
  }

  void
  Batch::add_mapped(Array             &sum,
                    const Array       &values,
                    const unsigned int e,
                    const unsigned int d) const
  {
    const unsigned int n = discretization.points_per_cell;
    const auto         factors =
      discretization.inverse_jacobians.col(discretization.space->dimension * e + d).array();
    if (discretization.space->affine)
      for (unsigned int c = 0; c < n_cells; ++c)
        sum.segment(c * n, n) += factors[first_cell + c] * values.segment(c * n, n);
    else
      sum += factors.segment(first_point, n_points) * values;
  }

  Array
  Batch::values(const Vector &u) const
  {
    return apply(u, {});
  }

  std::vector<Array>
  Batch::gradient(const Vector &u) const
  {
    return gradient(u, 0, discretization.space->dimension);
  }

  std::vector<Array>
  Batch::gradient(const Vector &u, const unsigned int first, const unsigned int end) const
  {
    const FunctionSpace &space = *discretization.space;
    AssertIndexRange(end, space.dimension + 1);
    std::vector<Array> gradient(end - first);
    for (unsigned int d = first; d < end; ++d)
      if (space.lattice)
        (gradient[d - first] = apply(u, d)) *= 1 / space.lattice->spacing[d];
      else
        gradient[d - first].setZero(n_points);
    for (unsigned int e = 0; e < space.dimension && !space.lattice; ++e)
      {
        const Array unit_derivative = apply(u, e);
        for (unsigned int d = first; d < end; ++d)
          add_mapped(gradient[d - first], unit_derivative, e, d);
      }
    return gradient;
  }

  void
  Batch::bind(const Field &field, const BlockVector &y)
  {
    for (const Variable variable : variables_of(field))
      if (const auto part = as_field_variable(variable);
          part && arguments[variable].values == nullptr)
        {
          AssertIndexRange(part->field, y.n_blocks());
          if (!part->direction)
            set(variable, values(y.block(part->field)));
          else if (unsigned int d = 0; *part->direction < discretization.space->dimension)
            for (Array &slope : gradient(y.block(part->field)))
              set(slope_of_field(part->field, d++), std::move(slope));
        }
  }

  void
  Batch::add_integrals(Vector &dst, const Eigen::Ref<const Array> &values) const
  {
    add_transposed(dst, values * weights(), {});
  }

  void
  Batch::add_gradient_integrals(Vector &dst, const std::vector<Array> &flux) const
  {
    const FunctionSpace &space = *discretization.space;
    AssertDimension(flux.size(), space.dimension);
    for (unsigned int e = 0; e < flux.size(); ++e)
      if (space.lattice)
        add_transposed(dst, flux[e] * weights() * (1 / space.lattice->spacing[e]), e);
      else
        {
          Array unit_flux = Array::Zero(n_points);
          for (unsigned int d = 0; d < flux.size(); ++d)
            add_mapped(unit_flux, flux[d], e, d);
          add_transposed(dst, unit_flux *= weights(), e);
        }
  }
} // namespace lbrfd

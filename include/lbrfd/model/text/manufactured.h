#pragma once

#include <lbrfd/model/expression/symbolic.h>
#include <lbrfd/model/model.h>

#include <functional>

namespace lbrfd::symbolic
{
  /// The source and the boundary data with which one field of a model has its exact solution.
  class Manufactured
  {
  public:
    /// The model must have its coefficients and exact solutions, as expressions.
    Manufactured(const Model &model, unsigned int field, unsigned int dim);

    /// What must be added to the given source.
    ex
    source(const ex &given) const;

    ex
    datum(Datum datum, BoundaryType type) const;

    /// Puts the exact solutions in the place of the fields. Throws InputError if one has none.
    ex
    on_solution(const ex &f) const;

    /// What a wall energy adds to a datum, as kappa dw/dn + traction = -dgamma/dw on a free wall.
    ex
    share_of_wall(Datum datum, const BoundaryCondition &boundary) const;

    const ex solution;

  private:
    ex
    partial(const ex &f, unsigned int d) const;

    /// div(weight grad f)
    ex
    diffusion(const ex &weight, const ex &f) const;

    ex
    normal_derivative(const ex &f) const;

    ex
    divergence(const std::vector<ex> &vector) const;

    /// The sum of the mobilities times `of(mu)`.
    ex
    with_mobilities(const std::function<ex(const ex &)> &of) const;

    /// The sum of M grad mu, if the field is conserved, less J if that is wanted.
    std::vector<ex>
    flux(bool with_current) const;

    ex
    potential_slope(Variable variable) const;

    /// lambda Laplace w
    ex
    moment() const;

    ex
    chemical_potential() const;

    /// For a plate: an entry of S = kappa ((1 - nu) Hessian w + nu Laplace w I), and one of div S.
    ex
    stress(unsigned int d, unsigned int e) const;
    ex
    stress_divergence(unsigned int d) const;

    ex
    datum_of_plate(Datum datum) const;

    const Model      &model;
    const ModelField &unknown;
    unsigned int      field, dim;
    std::string       origin;
  };
} // namespace lbrfd::symbolic

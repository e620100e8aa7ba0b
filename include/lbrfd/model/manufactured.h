#pragma once

#include <lbrfd/model/expression/symbolic.h>
#include <lbrfd/model/model.h>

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
    datum(Datum datum) const;

    const ex solution;

  private:
    ex
    partial(const ex &f, unsigned int d) const;

    /// div(weight grad f)
    ex
    diffusion(const ex &weight, const ex &f) const;

    ex
    normal_derivative(const ex &f) const;

    /// Puts the exact solutions in the place of the fields. Throws InputError if one has none.
    ex
    on_solution(const ex &f) const;

    ex
    potential_slope(Variable variable) const;

    /// lambda Laplace w
    ex
    moment() const;

    ex
    chemical_potential() const;

    const Model   &model;
    const Unknown &unknown;
    unsigned int   field, dim;
    std::string    origin;
  };
} // namespace lbrfd::symbolic

#pragma once

#include <lbrfd/model/expression.h>
#include <lbrfd/model/model.h>

#include <string>
#include <vector>

namespace lbrfd
{
  /// A BoundaryCondition as typed. Data that the type does not use must be `auto` or empty.
  struct BoundaryText
  {
    std::vector<std::string> parts;
    std::string              origin;
    BoundaryType             type = BoundaryType::clamped;
    Text                     value, normal_derivative, laplacian, flux;
  };

  /// A Model as typed. The exact solution may be empty or `none`.
  struct ModelText
  {
    Text stiffness, mobility, potential, source, initial_value, exact_solution;

    /// Unless one names "all", the other parts are clamped, with `auto` data.
    std::vector<BoundaryText> boundaries;
  };

  /// Parses the model. `auto` stands for what makes the exact solution hold, or else for zero.
  Model
  make_model(const ModelText &text, const Constants &constants, unsigned int dim);
} // namespace lbrfd

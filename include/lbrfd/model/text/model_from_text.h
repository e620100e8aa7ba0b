#pragma once

#include <lbrfd/model/expression.h>
#include <lbrfd/model/model.h>
#include <lbrfd/model/random_function.h>

#include <map>
#include <string>
#include <vector>

namespace lbrfd
{
  /// A BoundaryCondition as typed.
  struct BoundaryText
  {
    std::vector<std::string> parts;
    std::string              origin;

    /// Without a type the boundary is clamped, or fixed for a field of a lower order than four.
    std::optional<BoundaryType> type = {};

    /// What is missing is `auto`. Data that no field uses must be `auto` or empty.
    std::map<Datum, Text> data = {};

    Text wall_energy = {"0", "Wall energy"};
  };

  /// An ModelField as typed. The exact solution may be empty or `none`.
  struct FieldText
  {
    std::string name = "u", origin = "Equation";
    Dynamics    dynamics = Dynamics::conserved;

    Text stiffness           = {"1", "Stiffness"};
    Text curvature_stiffness = {"0", "Curvature stiffness"};
    Text mobility            = {"1", "Mobility"};
    Text source              = {"auto", "Source"};
    Text initial_value       = {"auto", "Initial value"};
    Text exact_solution      = {"", "Exact solution"};

    std::vector<BoundaryText> boundaries = {};

    Text cross_mobility = {"", "Cross mobility"};
    Text current        = {"", "Current"};
    Text seeds          = {"", "Seeds"};

    /// Within its family, if it has one.
    std::optional<int> number = {};
  };

  /// A Model as typed.
  struct ModelText
  {
    Text definitions = {"", "Definitions"};
    Text potential   = {"0", "Potential"};

    Text poisson_ratio  = {"", "Poisson ratio"};
    Text point_loads    = {"", "Point loads"};
    Text point_supports = {"", "Point supports"};

    std::vector<FieldText> fields           = {FieldText()};
    bool                   has_named_fields = false;

    /// For all fields. The parts that remain have no flux if the fields are
    /// named, and else no type.
    std::vector<BoundaryText> boundaries = {};

    /// What will replace the potential, if anything. Its slopes decide the data of the boundaries.
    FieldPointer own_potential = nullptr;

    std::vector<NamedData>  data   = {};
    std::vector<NamedTable> tables = {};

    /// Without an extent the domain is the unit box.
    RandomSetting random = {};

    /// See Model. The origin is for messages.
    unsigned int radial_power          = 0;
    std::string  origin_of_coordinates = "Coordinates";
  };

  /// Parses the model. `auto` stands for what makes the exact solution hold, or else for zero.
  Model
  make_model(const ModelText &text, const Constants &constants, unsigned int dim);
} // namespace lbrfd

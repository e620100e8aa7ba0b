#pragma once

#include <lbrfd/model/model.h>

/// Which types of boundary suit a field, and what data they take.
namespace lbrfd
{
  /// The value for ModelField::order, if the model has this potential.
  unsigned int
  order_of(const Model &model, unsigned int field, const Field &potential);

  /// Why a type does not suit a field, or nothing if it does.
  std::string
  objection_to(BoundaryType type, const ModelField &field);

  std::vector<Datum>
  data_of(BoundaryType type, const ModelField &field, bool gradient_is_in_potential);

  /// Of the deflection and the slope, each is held or else has its force.
  std::vector<Datum>
  data_of_plate(BoundaryType type);

  /// "a clamped boundary takes only Value and Normal derivative"
  std::string
  describe_data(const BoundaryCondition &condition);
} // namespace lbrfd

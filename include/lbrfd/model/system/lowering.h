#pragma once

#include <lbrfd/model/model.h>
#include <lbrfd/model/system/system.h>

namespace lbrfd
{
  /// For each part of a boundary, the condition of each field.
  using Parts = std::vector<std::vector<const BoundaryCondition *>>;

  /// Turns the user's words into fluxes and sources. Throws InputError for a model that contradicts itself.
  System
  lower(const Model &model, const Parts &parts);

  /// The same before there is a mesh. Each condition then holds somewhere.
  System
  lower(const Model &model);

  /// The stages of a model with n fields.
  struct StagesOf
  {
    StagesOf(const unsigned int field, const unsigned int n)
      : potential(n + field)
      , rate(2 * n + field)
      , moment(3 * n + field)
      , laplacian(4 * n + field)
    {
    }

    /// mu, minus the right-hand side before the rates are solved for, lambda v, and v.
    unsigned int potential, rate, moment, laplacian;
  };

  /// Makes the laws of one system. Equal derivatives are one object, and so are assembled once.
  class Laws
  {
  public:
    explicit Laws(const unsigned int dim)
      : dim(dim)
    {
    }

    Law
    operator()(const FieldPointer &function);

  private:
    unsigned int dim;

    /// By the variables of the derivative.
    std::multimap<Variables, FieldPointer> known;
  };

  /// The steps of lower(), after the terms in the cells.
  void
  lower_boundaries(System &system, const Model &model, const Parts &parts, Laws &law);
  void
  find_structure(System &system);
  void
  add_rules(System &system, const Model &model);

  /// Throws InputError for walls that do not suit the conditions around them.
  void
  check_walls(const Model &model, const Parts &parts);

  /// A way from an equation through stages to a field.
  using Path = std::vector<Response>;

  std::vector<Path>
  paths_between(const System &system,
                unsigned int  equation,
                unsigned int  field,
                bool          through_any_stage);

  unsigned int
  power_of(const Path &path);

  /// Null if its sign is not known.
  FieldPointer
  coefficient_of(const Path &path);
} // namespace lbrfd

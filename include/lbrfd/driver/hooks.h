#pragma once

#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  /// A user's Extension, without its dimension. Any member may be empty.
  struct Hooks
  {
    /// Keeps alive the plugin that the others refer to.
    std::shared_ptr<void> owner;

    /// The space of a degree on the user's own mesh.
    std::function<std::shared_ptr<const FunctionSpace>(
      unsigned int degree, const Ranks &, unsigned int radial_power)>
      make_space;

    /// Of that mesh.
    Extent extent;

    std::map<std::string, FieldPointer> fields;

    /// The fields that the terms name.
    std::vector<std::string> fields_of_terms;

    /// Throws InputError if the terms cannot be assembled on this space.
    std::function<void(const FunctionSpace &)> check_terms;

    std::function<ExtraTerms(const FunctionSpace &, const Model &)> assemble_terms;

    std::function<void(const FunctionSpace &, const Model &, unsigned long step, const State &)>
      observe;
  };
} // namespace lbrfd

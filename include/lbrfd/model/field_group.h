#pragma once

#include <lbrfd/model/field.h>

namespace lbrfd
{
  namespace symbolic
  {
    class Program;
  }

  /// Functions that are wanted at the same points, such as the derivatives of a potential. Formulas
  /// among them compute their common parts once.
  class FieldGroup
  {
  public:
    explicit FieldGroup(std::vector<FieldPointer> members = {});

    /// Writes what each member would, one after the other.
    void
    evaluate(const Arguments &arguments, std::size_t n_points, double *values) const;

    const std::vector<FieldPointer> &
    members() const
    {
      return fields;
    }

  private:
    std::vector<FieldPointer> fields;

    /// It has a zero for each of those that are written in C++.
    std::shared_ptr<const symbolic::Program> program;
    std::vector<std::size_t>                 written_in_cpp;
  };
} // namespace lbrfd

#pragma once

#include <lbrfd/algebra/vectors.h>
#include <lbrfd/model/field.h>
#include <lbrfd/space/term.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>

#include <map>

namespace lbrfd
{
  /// What an observer sees of the initial value and of each step. It is valid during the call.
  template <int dim>
  struct Step
  {
    unsigned long                  number;
    double                         time;
    const dealii::Mapping<dim>    &mapping;
    const dealii::DoFHandler<dim> &dof_handler;

    /// u, or the first of several fields. It is readable on this rank's cells and
    /// their face neighbours.
    const Vector &solution;

    /// The same for all fields, by name.
    std::map<std::string, const Vector *> fields = {};
  };

  /// All that C++ can add to a parameter file. What is left empty comes from the file.
  template <int dim>
  struct Extension
  {
    /**
     * Replaces the subsection Mesh. It may have hanging nodes, and periodic faces across the axes.
     * Its boundary ids name its parts. On several ranks it must be a parallel triangulation.
     */
    std::shared_ptr<const dealii::Triangulation<dim>> triangulation;

    /// For curved cells of that triangulation.
    std::shared_ptr<const dealii::Mapping<dim>> mapping;

    /**
     * Replace the entries whose keys they bear, such as "Equation/Source", "Boundary all/Value",
     * "Field c/Mobility" or "Field c/Boundary all/Value".
     * `auto` entries know only the expressions, so derive nothing from these.
     */
    std::map<std::string, FieldPointer> fields;

    std::vector<Term<dim>> terms;

    std::function<void(const Step<dim> &)> on_step;
  };

  /// The same term, for the equation of the field with this name.
  template <int dim>
  Term<dim>
  term_of_field(const std::string &name, Term<dim> term)
  {
    term.field = name;
    return term;
  }

  /// A field of x and t from a scalar deal.II function, whose time it sets.
  template <int dim>
  FieldPointer
  make_field(std::shared_ptr<dealii::Function<dim>> function, bool depends_on_time = true);
} // namespace lbrfd

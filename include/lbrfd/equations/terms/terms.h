#pragma once

#include <lbrfd/algebra/operator_chain.h>
#include <lbrfd/equations/terms/diffusion.h>
#include <lbrfd/equations/terms/gradient.h>
#include <lbrfd/equations/terms/penalties.h>
#include <lbrfd/model/field_group.h>

namespace lbrfd
{
  /// The matrices of the bilinear forms a(w, q) that a user adds to the left-hand sides, by field.
  using ExtraTerms = std::map<unsigned int, CellBlockMatrix>;

  /// The workers of all equations of a System. An Evaluation applies them to a state.
  class Terms
  {
  public:
    /// The forms must outlive this.
    Terms(const Forms &forms, const ExtraTerms &extra_terms);

    Terms(const Terms &) = delete;

    struct OfEquation
    {
      OfEquation(const Forms &forms, unsigned int number, bool is_closed);

      std::deque<Diffusion> diffusions;
      std::deque<Damping>   dampings;
      std::optional<Clamp>  clamp;

      /// The user's, or null.
      std::shared_ptr<const CellBlockMatrix> extra;

      /// Whether nothing but the inflows and the forcing changes the integral.
      const bool is_closed;

      BoundaryLoads inflows;
      Load          forcing;
    };

    /// Laws in the cells that are evaluated in one pass, and share their common parts.
    struct Pass
    {
      std::vector<const Law *> laws;
      FieldGroup               functions;

      /// Those that a batch cannot take from the fields.
      Variables operands;
    };

    /// These are made when they are first needed.
    const OfEquation &
    equation(unsigned int number) const;

    const Gradient &
    gradient(const std::vector<bool> &is_chosen) const;

    /// The gradient of an unknown, and for each direction the load of the values that the boundary holds.
    struct Lifting
    {
      const Gradient           &gradient;
      std::deque<BoundaryLoads> loads;
    };

    const Lifting &
    lifting(unsigned int unknown) const;

    /// What a batch cannot take from the fields, of all that a function reads.
    Variables
    operands_of(const Field &function) const;

    const Forms  &forms;
    const System &system;

    std::vector<Pass>                  passes;
    std::map<const Law *, std::size_t> pass_of_law;

  private:
    void
    plan_passes();

    std::map<unsigned int, std::shared_ptr<const CellBlockMatrix>> extra_terms;

    mutable std::map<unsigned int, OfEquation>    equations;
    mutable std::map<std::vector<bool>, Gradient> gradients;
    mutable std::map<unsigned int, Lifting>       liftings;
  };
} // namespace lbrfd

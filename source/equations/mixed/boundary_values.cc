// What the forms read on the boundary.

#include <lbrfd/equations/mixed/forms.h>

namespace lbrfd
{
  Variables
  variables_in(const BoundaryData &data)
  {
    Variables all;
    for (const BoundaryTerm &term : data)
      for (const Variable variable : solution_variables_of(*term.law.function))
        all.push_back(variable);
    return all;
  }

  Variables
  variables_in(const std::vector<std::optional<BoundaryData>> &data_of_parts)
  {
    Variables all;
    for (const std::optional<BoundaryData> &data : data_of_parts)
      for (const Variable variable : data ? variables_in(*data) : Variables())
        all.push_back(variable);
    return all;
  }

  const Field *
  Forms::fixed_value(const Variable     variable,
                     const unsigned int field,
                     const unsigned int part) const
  {
    // At first order a field takes its value only where it flows in.
    return variable == value_of_field(field) && system.equations[field].order >= 2 ?
             system.fields[field].fixed_values[part].get() :
             nullptr;
  }

  Samples
  Forms::on_boundary(const FaceValues  &face,
                     const Variables   &variables,
                     const unsigned int field,
                     const double       t,
                     const Operands    *operands) const
  {
    Samples samples(face.arguments(t));
    for (const Variable variable : variables)
      if (const Field *value = fixed_value(variable, field, setting.part(face)))
        samples.set(variable, face.evaluate(*value, samples.arguments));
      else
        samples.set(variable, trace(face, 0, discretization.layout, operands->at(variable)));
    return samples;
  }

  Array
  Forms::on_boundary(const FaceValues   &face,
                     const BoundaryData &data,
                     const Operands     &operands) const
  {
    Array sum = Array::Zero(face.weights.size());
    for (const auto &[field, law, factor] : data)
      {
        const Samples samples = on_boundary(
          face, solution_variables_of(*law.function), field, operands.state.t, &operands);
        const Array values = face.evaluate(*law.function, samples.arguments);
        sum +=
          factor ? Array(Coefficient(factor).on_side(face, 0, samples.arguments) * values) : values;
      }
    return sum;
  }

  Array
  Forms::rigidity(const System::Equation &equation, const FaceValues &face) const
  {
    Samples samples = setting.initial_samples(face.arguments(), face.weights.size());
    if (const Field *value =
          fixed_value(value_of_field(equation.field), equation.field, setting.part(face)))
      samples.set(value_of_field(equation.field), face.evaluate(*value, face.arguments()));
    return Coefficient(equation.leading).on_side(face, 0, samples.arguments);
  }
} // namespace lbrfd

#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/field_group.h>

namespace lbrfd
{
  FieldGroup::FieldGroup(std::vector<FieldPointer> members)
    : fields(std::move(members))
  {
    GiNaC::exvector expressions;
    for (const FieldPointer &field : fields)
      {
        const std::optional<GiNaC::ex> expression = symbolic::expression_of(*field);
        if (!expression)
          written_in_cpp.push_back(expressions.size());
        expressions.push_back(expression.value_or(0));
      }
    program = std::make_shared<symbolic::Program>(symbolic::compile(expressions));
  }

  void
  FieldGroup::evaluate(const Arguments &arguments, const std::size_t n_points, double *values) const
  {
    program->evaluate(arguments, n_points, values);
    for (const std::size_t member : written_in_cpp)
      fields[member]->evaluate(arguments, n_points, values + member * n_points);
  }
} // namespace lbrfd

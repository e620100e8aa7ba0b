#include <lbrfd/model/variables.h>

#include <algorithm>

namespace lbrfd
{
  namespace
  {
    Variables
    variables_by_asking(const Field &field, const unsigned int n_fields)
    {
      Variables found;
      for (unsigned int v = 0; v < static_cast<unsigned int>(value_of_field(n_fields)); ++v)
        if (field.depends_on(static_cast<Variable>(v)))
          found.push_back(static_cast<Variable>(v));
      return found;
    }

    class ForeignField : public ListingField, public std::enable_shared_from_this<ForeignField>
    {
    public:
      ForeignField(const FieldPointer &field, const unsigned int n_fields)
        : ListingField(variables_by_asking(*field, n_fields))
        , field(field)
        , n_fields(n_fields)
      {
      }

      void
      evaluate(const Arguments  &arguments,
               const std::size_t n_points,
               double           *values) const override
      {
        field->evaluate(arguments, n_points, values);
      }

      bool
      is_zero() const override
      {
        return field->is_zero();
      }

      FieldPointer
      derivative(const Variable variable) const override
      {
        return with_listed_variables(field->derivative(variable), n_fields);
      }

      SeparatedField
      separate() const override
      {
        SeparatedField parts = field->separate();
        if (parts.rest)
          parts.rest = with_listed_variables(parts.rest, n_fields);
        return parts;
      }

      std::string
      origin() const override
      {
        return field->origin();
      }

    private:
      FieldPointer field;
      unsigned int n_fields;
    };
  } // namespace

  ListingField::ListingField(Variables variables, std::vector<DataPointer> data_sets)
    : variables(std::move(variables))
    , data_sets(std::move(data_sets))
  {
  }

  bool
  ListingField::depends_on(const Variable variable) const
  {
    return std::find(variables.begin(), variables.end(), variable) != variables.end();
  }

  FieldPointer
  with_listed_variables(const FieldPointer &field, const unsigned int n_fields)
  {
    if (dynamic_cast<const ListingField *>(field.get()) != nullptr)
      return field;
    return std::make_shared<ForeignField>(field, n_fields);
  }

  Variables
  variables_of(const Field &field)
  {
    const auto *listing = dynamic_cast<const ListingField *>(&field);
    return listing != nullptr ? listing->variables : variables_by_asking(field, 1);
  }

  const std::vector<DataPointer> &
  data_in(const Field &field)
  {
    static const std::vector<DataPointer> none;
    const auto                           *listing = dynamic_cast<const ListingField *>(&field);
    return listing != nullptr ? listing->data_sets : none;
  }

  std::optional<FieldVariable>
  as_field_variable(const Variable variable)
  {
    const auto         index = static_cast<unsigned int>(variable);
    const unsigned int field = index < n_variables ? 0 : 1 + (index - n_variables) / 4;
    if (variable < value_of_field(field) || variable > slope_of_field(field, 2))
      return {};
    if (variable == value_of_field(field))
      return FieldVariable{field, {}};
    return FieldVariable{field, index - static_cast<unsigned int>(slope_of_field(field, 0))};
  }

  Variables
  solution_variables_of(const Field &field)
  {
    Variables  found    = variables_of(field);
    const auto is_other = [](const Variable variable) { return !as_field_variable(variable); };
    found.erase(std::remove_if(found.begin(), found.end(), is_other), found.end());
    return found;
  }

  Variables
  space_variables(const unsigned int dim)
  {
    Variables variables;
    for (unsigned int d = 0; d < dim; ++d)
      variables.push_back(component(Variable::x, d));
    return variables;
  }

  std::string
  name_of(const Variable variable, const std::vector<std::string> &field_names)
  {
    if (const auto part = as_field_variable(variable))
      {
        const std::size_t  n = field_names.size(), kind = part->field / n;
        const std::string &field = field_names[part->field % n];
        return (kind == 0 ?
                  field :
                kind == 1 ?
                  (n == 1 && field == "u" ? "mu" : "mu_" + field) :
                kind == 2 ?
                  field + "_t" :
                n == 1 && variable >= moment_variable(0) && variable <= moment_variable(2) ?
                  moment_names[kind - as_field_variable(moment_variable(0)).value().field] :
                  "field " + std::to_string(part->field)) +
               (part->direction ? std::string{'_', "xyz"[*part->direction]} : "");
      }
    constexpr std::array<const char *, n_variables> names = {
      "x", "y", "z", "t", "", "", "", "", "nx", "ny", "nz", "k", "h"};
    return names.at(static_cast<unsigned int>(variable));
  }

  bool
  is_constant(const Field &field)
  {
    return variables_of(field).empty();
  }

  bool
  depends_on_space(const Field &field)
  {
    return field.depends_on(Variable::x) || field.depends_on(Variable::y) ||
           field.depends_on(Variable::z);
  }

  bool
  depends_on_gradient(const Field &field, const unsigned int of_field)
  {
    return field.depends_on(slope_of_field(of_field, 0)) ||
           field.depends_on(slope_of_field(of_field, 1)) ||
           field.depends_on(slope_of_field(of_field, 2));
  }

  bool
  depends_on_slopes(const Field &field)
  {
    const Variables variables = solution_variables_of(field);
    return std::any_of(variables.begin(), variables.end(), [](const Variable variable) {
      return as_field_variable(variable).value().direction.has_value();
    });
  }

  bool
  depends_on_solution(const Field &field)
  {
    return !solution_variables_of(field).empty();
  }

  bool
  evolves(const Field &field)
  {
    return field.depends_on(Variable::t) || depends_on_solution(field);
  }

  std::vector<FieldPointer>
  gradient_of(const Field &field, const unsigned int dim)
  {
    std::vector<FieldPointer> gradient(dim);
    for (unsigned int d = 0; d < dim; ++d)
      gradient[d] = field.derivative(component(Variable::x, d));
    return gradient;
  }
} // namespace lbrfd

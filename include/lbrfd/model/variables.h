#pragma once

#include <lbrfd/model/data_set.h>
#include <lbrfd/model/field.h>

#include <optional>

/// What a Field depends on.
namespace lbrfd
{
  /// The most fields in a model. Each has a value and three slopes. In a model with n of them, the chemical
  /// potentials and then the rates are numbered as if they were the next 2n fields.
  constexpr unsigned int max_fields = 64;
  constexpr unsigned int n_all_variables =
    static_cast<unsigned int>(value_of_field(3 * max_fields));

  using Variables = std::vector<Variable>;

  /// The moments of a plate, which has one field, come after all the stages that a field can have.
  constexpr std::array<const char *, 3> moment_names = {"moment_xx", "moment_yy", "moment_xy"};

  constexpr Variable
  moment_variable(const unsigned int number)
  {
    return value_of_field(5 + number);
  }

  /// A Field that knows its variables. Any other is asked only for those of a model with one field.
  class ListingField : public Field
  {
  public:
    explicit ListingField(Variables variables, std::vector<DataPointer> data_sets = {});

    bool
    depends_on(Variable variable) const final;

    const Variables                variables;
    const std::vector<DataPointer> data_sets;
  };

  /// Makes a user's own kind of Field one that lists its variables, in a model of so many fields.
  FieldPointer
  with_listed_variables(const FieldPointer &field, unsigned int n_fields);

  Variables
  variables_of(const Field &field);

  /// The user's data that a field reads.
  const std::vector<DataPointer> &
  data_in(const Field &field);

  /// The value or one slope of a model's field.
  struct FieldVariable
  {
    unsigned int                field;
    std::optional<unsigned int> direction;

    Variable
    variable() const
    {
      return direction ? slope_of_field(field, *direction) : value_of_field(field);
    }
  };

  std::optional<FieldVariable>
  as_field_variable(Variable variable);

  /// Those of variables_of() that are values or slopes of the model's fields.
  Variables
  solution_variables_of(const Field &field);

  /// The first `dim` of x, y and z.
  Variables
  space_variables(unsigned int dim);

  /// `field_names` are those of the model.
  std::string
  name_of(Variable variable, const std::vector<std::string> &field_names = {"u"});

  bool
  is_constant(const Field &field);

  bool
  depends_on_space(const Field &field);

  /// Whether it depends on a slope of the model's field with this number.
  bool
  depends_on_gradient(const Field &field, unsigned int of_field);

  /// The same for any of the model's fields.
  bool
  depends_on_slopes(const Field &field);

  /// Whether it depends on the value or a slope of any of the model's fields.
  bool
  depends_on_solution(const Field &field);

  /// Whether it depends on the solution or on time.
  bool
  evolves(const Field &field);

  std::vector<FieldPointer>
  gradient_of(const Field &field, unsigned int dim);
} // namespace lbrfd

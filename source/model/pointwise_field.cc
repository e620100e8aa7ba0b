#include <lbrfd/model/expression.h>
#include <lbrfd/model/pointwise_field.h>

#include <algorithm>
#include <cmath>

namespace lbrfd
{
  namespace
  {
    double &
    entry(PointValues &at, const Variable variable)
    {
      const auto index = static_cast<unsigned int>(variable);
      if (index < n_variables)
        return at.values[index];
      if (index - n_variables >= at.of_further_fields.size())
        at.of_further_fields.resize(index - n_variables + 1);
      return at.of_further_fields[index - n_variables];
    }

    class PointwiseField : public ListingField, public std::enable_shared_from_this<PointwiseField>
    {
    public:
      using Function = std::function<double(const PointValues &)>;

      PointwiseField(Function                         function,
                     Variables                        variables,
                     std::map<Variable, FieldPointer> derivatives)
        : ListingField(std::move(variables))
        , function(std::move(function))
        , derivatives(std::move(derivatives))
      {
      }

      void
      evaluate(const Arguments  &arguments,
               const std::size_t n_points,
               double           *values) const override
      {
        PointValues at;
        for (std::size_t q = 0; q < n_points; ++q)
          {
            for (const Variable variable : variables)
              entry(at, variable) = arguments[variable][q];
            values[q] = function(at);
          }
      }

      bool
      is_zero() const override
      {
        return false;
      }

      FieldPointer
      derivative(const Variable variable) const override
      {
        if (!depends_on(variable))
          return constant_field(0);
        if (const auto given = derivatives.find(variable); given != derivatives.end())
          return given->second;

        const auto difference = [function = function, variable](const PointValues &at) {
          const double step  = 1e-4 * std::max(1., std::abs(at[variable]));
          const auto   moved = [&](const double n_steps) {
            PointValues there = at;
            entry(there, variable) += n_steps * step;
            return function(there);
          };
          return (8 * (moved(1) - moved(-1)) - (moved(2) - moved(-2))) / (12 * step);
        };
        return make_field(difference, variables);
      }

      SeparatedField
      separate() const override
      {
        return {{}, shared_from_this()};
      }

      std::string
      origin() const override
      {
        return "a function written in C++";
      }

    private:
      Function                         function;
      std::map<Variable, FieldPointer> derivatives;
    };
  } // namespace

  FieldPointer
  make_field(std::function<double(const PointValues &)> function,
             std::vector<Variable>                      variables,
             std::map<Variable, FieldPointer>           derivatives)
  {
    return std::make_shared<PointwiseField>(
      std::move(function), std::move(variables), std::move(derivatives));
  }
} // namespace lbrfd

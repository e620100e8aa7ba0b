#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/text/measures_from_text.h>
#include <lbrfd/model/text/names.h>
#include <lbrfd/model/text/plate_from_text.h>

#include <boost/algorithm/string/join.hpp>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace lbrfd
{
  using namespace symbolic;

  namespace
  {
    Vocabulary
    vocabulary_of(const ModelText &model, const Constants &constants, const unsigned int dim)
    {
      Variables variables = space_variables(dim);
      variables.push_back(Variable::t);
      const bool is_plate =
        read_poisson_ratio(model, Vocabulary(constants.table()), dim).has_value();
      for (const Variable variable : readable_variables(model.fields.size(), dim, is_plate))
        variables.push_back(variable);
      return Vocabulary(constants.table(), variables);
    }
  } // namespace

  FieldPointer
  parse_function(const Text        &text,
                 const ModelText   &model,
                 const Constants   &constants,
                 const unsigned int dim)
  {
    const ModelNames names = read_names(model, constants, dim);
    return make_field(parse(text, vocabulary_of(model, constants, dim).with(names)), text.origin);
  }

  std::vector<Integrand>
  parse_integrands(const Text        &text,
                   const ModelText   &model,
                   const Constants   &constants,
                   const unsigned int dim)
  {
    Scanner scanner(text);
    if (scanner.peek().kind == Token::end)
      return {};

    const ModelNames names = read_names(model, constants, dim);
    Parser           parser(scanner, vocabulary_of(model, constants, dim).with(names));

    std::vector<Integrand> integrands;
    while (scanner.peek().kind != Token::end)
      {
        const Token name = scanner.next();
        if (name.kind != Token::name || !scanner.accept("="))
          scanner.fail(name, "expected a name and an integrand, such as area = if(u > 0.5, 1, 0)");
        for (const Integrand &earlier : integrands)
          if (earlier.name == name.text)
            scanner.fail(name, "'" + name.text + "' is defined twice");
        integrands.push_back({name.text, make_field(parser.finite_expression(), text.origin)});
        if (scanner.is_decimal_comma(scanner.peek()) ||
            !(scanner.accept(";") || scanner.accept(",")))
          parser.finish();
      }
    return integrands;
  }

  Condition::Condition(const Text                     &given_text,
                       const Constants                &constants,
                       const std::vector<std::string> &known_columns)
    : text(given_text)
  {
    ModelNames names;
    Variables  variables;
    bool       compares = false;
    for (Scanner scanner(text); scanner.peek().kind != Token::end;)
      {
        const Token token = scanner.next();
        compares |=
          token.kind == Token::sign && token.text.find_first_of("<>=") != std::string::npos;
        if (token.kind != Token::name || scanner.peek().text == "(" ||
            names.definitions.count(token.text) > 0)
          continue;
        const auto is_known = [&](const std::string &name) {
          return std::count(known_columns.begin(), known_columns.end(), name) > 0;
        };
        const std::string column      = token.text == "t" && !is_known("t") ? "time" : token.text;
        const bool        is_constant = constants.table().count(column) > 0;
        if (is_known(column) && is_constant)
          scanner.fail(token,
                       "'" + column + "' is both a column of the history and one of your " +
                         "constants; rename the constant");
        if (!is_known(column) && !is_constant && column != "pi" && column != "e")
          scanner.fail(token,
                       "unknown name '" + column + "'; this entry may use constants and " +
                         "the columns " + boost::join(known_columns, ", "));
        if (is_known(column) && columns.size() == n_all_variables)
          scanner.fail(token, "the condition uses too many columns");
        if (is_known(column))
          {
            names.definitions[token.text] =
              symbol(variables.emplace_back(static_cast<Variable>(columns.size())));
            columns.push_back(column);
          }
      }
    formula =
      make_field(parse(text, Vocabulary(constants.table(), variables).with(names)), text.origin);
    if (!compares || columns.empty())
      throw InputError(text.origin + ": expected a comparison with a column of the history, " +
                       "such as min < 1e-3");
  }

  bool
  Condition::may_hold(const Box &bounds) const
  {
    assert(bounds.size() == columns.size());
    if (std::any_of(bounds.begin(),
                    bounds.end(),
                    [](const Interval &column) { return column.width() > 0; }) &&
        std::none_of(bounds.begin(), bounds.end(), [](const Interval &column) {
          return std::isnan(column.width());
        }))
      return enclose(*formula, bounds).size() > 0;
    Arguments arguments;
    for (std::size_t c = 0; c < columns.size(); ++c)
      arguments[static_cast<Variable>(c)].uniform = bounds[c].upper;
    return std::abs(formula->value(arguments)) > 0;
  }
} // namespace lbrfd

#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/features.h>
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

    /// Reads a list of "name = expression". `rest` gets each expression, reads what follows it, and returns the function.
    std::vector<Measured>
    parse_list(const Text        &text,
               const ModelText   &model,
               const Constants   &constants,
               const unsigned int dim,
               const std::string &expected,
               const std::function<ex(const ex &, const Token &name, Scanner &, Parser &)> &rest)
    {
      Scanner scanner(text);
      if (scanner.peek().kind == Token::end)
        return {};

      const ModelNames      names = read_names(model, constants, dim);
      Parser                parser(scanner, vocabulary_of(model, constants, dim).with(names));
      std::vector<Measured> all;
      while (scanner.peek().kind != Token::end)
        {
          const Token name = scanner.next();
          if (name.kind != Token::name || !scanner.accept("="))
            scanner.fail(name, "expected " + expected);
          for (const Measured &earlier : all)
            if (earlier.name == name.text)
              scanner.fail(name, "'" + name.text + "' is defined twice");
          const FieldPointer function =
            make_field(rest(parser.finite_expression(), name, scanner, parser), text.origin);
          all.push_back({name.text, function, TableGuard::of(function)});
          if (scanner.is_decimal_comma(scanner.peek()) ||
              !(scanner.accept(";") || scanner.accept(",")))
            parser.finish();
        }
      return all;
    }

    /// A comparison becomes the difference of its sides, which is positive where it holds.
    ex
    level_of(const ex &typed, const Token &name, const Scanner &scanner)
    {
      const ex opposite = 1 - typed;
      ex       level    = as_call(typed) == Operation::less || as_call(typed) == Operation::equal ?
                            typed.op(1) - typed.op(0) :
                          as_call(opposite) == Operation::less ? opposite.op(0) - opposite.op(1) :
                                                                 typed;
      if (may_jump_with_solution(*make_field(level, "")))
        scanner.fail(name,
                     "this needs one comparison, such as u > 0.5, of functions that do not jump. "
                     "In place of && and ||, use min and max");
      return level;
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

  std::vector<Measured>
  parse_named_functions(const Text        &text,
                        const ModelText   &model,
                        const Constants   &constants,
                        const unsigned int dim)
  {
    return parse_list(text,
                      model,
                      constants,
                      dim,
                      "a name and a function, such as area = if(u > 0.5, 1, 0)",
                      [](const ex &typed, const Token &, Scanner &, Parser &) { return typed; });
  }

  std::vector<Measured>
  parse_regions(const Text        &text,
                const ModelText   &model,
                const Constants   &constants,
                const unsigned int dim)
  {
    return parse_list(text,
                      model,
                      constants,
                      dim,
                      "a name and a comparison, such as drops = u > 0.5",
                      [](const ex &typed, const Token &name, Scanner &scanner, Parser &) {
                        return level_of(typed, name, scanner);
                      });
  }

  std::vector<Crossing>
  parse_crossings(const Text        &text,
                  const ModelText   &model,
                  const Constants   &constants,
                  const unsigned int dim)
  {
    const std::string expected =
      "a name, a level set and the two ends of a line, such as tip = u > 0.5: " +
      std::string("0, 0, 0", 3 * dim - 2) + ": " + std::string("1, 0, 0", 3 * dim - 2);
    std::vector<Crossing> crossings;
    const auto            read_line = [&](
                             const ex &typed, const Token &name, Scanner &scanner, Parser &parser) {
      auto &ends = crossings.emplace_back(Crossing{}).ends;
      for (DataSet::Place &end : ends)
        for (unsigned int d = 0; d < dim; ++d)
          {
            const Token sign    = scanner.peek();
            const ex coordinate = scanner.accept(d == 0 ? ":" : ",") ? parser.finite_expression() :
                                                                       ex(symbol(Variable::x));
            if (!symbolic::is_constant(coordinate))
              scanner.fail(sign, "expected " + expected);
            end[d] = value(coordinate);
          }
      if (ends[0] == ends[1])
        scanner.fail(name, "the ends of a line must differ");
      return level_of(typed, name, scanner);
    };
    const std::vector<Measured> levels =
      parse_list(text, model, constants, dim, expected, read_line);
    for (std::size_t c = 0; c < levels.size(); ++c)
      static_cast<Measured &>(crossings[c]) = levels[c];
    return crossings;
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

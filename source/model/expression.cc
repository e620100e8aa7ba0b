#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/spelling.h>

#include <boost/algorithm/string.hpp>
#include <boost/algorithm/string/trim.hpp>

#include <cmath>
#include <iterator>

namespace lbrfd
{
  using namespace symbolic;

  namespace
  {
    std::vector<double>
    read_numbers(Scanner &scanner, Parser &parser)
    {
      std::vector<double> numbers;
      do
        numbers.push_back(value(parser.finite_expression()));
      while (scanner.accept(","));
      return numbers;
    }
  } // namespace

  Constants::Constants()
    : values(std::make_shared<Table>())
  {
  }

  Constants::Constants(const Text &definitions)
  {
    const auto known = std::make_shared<Table>();
    Scanner    scanner(definitions);
    Parser     parser(scanner, Vocabulary(*known));
    while (scanner.peek().kind != Token::end)
      {
        const Token name = scanner.next();
        if (name.kind != Token::name || !scanner.accept("="))
          scanner.fail(name, "expected a definition such as a = 1");
        if (is_reserved(name.text))
          scanner.fail(name, "'" + name.text + "' has a meaning already; choose another name");
        if (known->count(name.text) > 0)
          scanner.fail(name, "'" + name.text + "' is defined twice");

        // Constants that build on each other could double in size with each one.
        const ex   definition = parser.finite_expression();
        const bool is_long =
          std::distance(definition.preorder_begin(), definition.preorder_end()) > 40;
        known->emplace(name.text, is_long ? exact(value(definition)) : definition);

        if (scanner.is_decimal_comma(scanner.peek()) ||
            !(scanner.accept(",") || scanner.accept(";")))
          parser.finish();
      }
    values = known;
  }

  bool
  Constants::has(const std::string &name) const
  {
    return values->count(name) > 0;
  }

  const Constants::Table &
  Constants::table() const
  {
    return *values;
  }

  FieldPointer
  parse_expression(const Text &text, const Constants &constants, const Variables &allowed)
  {
    return make_field(parse(text, Vocabulary(constants.table(), allowed)), text.origin);
  }

  double
  parse_number(const Text &text, const Constants &constants)
  {
    return value(parse(text, Vocabulary(constants.table())));
  }

  long long
  parse_integer(const Text      &text,
                const Constants &constants,
                const long long  min,
                const long long  max)
  {
    const ex   number   = parse(text, Vocabulary(constants.table()));
    const auto rational = GiNaC::ex_to<GiNaC::numeric>(
      GiNaC::is_a<GiNaC::numeric>(number) ? number : exact(value(number)));
    if (!rational.is_integer() || rational < min || rational > max)
      throw InputError(text.origin + ": expected a whole number from " + std::to_string(min) +
                       " to " + std::to_string(max) + ", not '" + text.text + "'");
    return rational.to_long();
  }

  std::vector<double>
  parse_numbers(const Text &text, const Constants &constants)
  {
    Scanner scanner(text);
    if (scanner.peek().kind == Token::end)
      return {};
    Parser              parser(scanner, Vocabulary(constants.table()));
    std::vector<double> numbers = read_numbers(scanner, parser);
    parser.finish();
    return numbers;
  }

  std::vector<std::vector<double>>
  parse_points(const Text &text, const Constants &constants)
  {
    Scanner                          scanner(text);
    Parser                           parser(scanner, Vocabulary(constants.table()));
    std::vector<std::vector<double>> points;
    while (scanner.peek().kind != Token::end)
      {
        points.push_back(read_numbers(scanner, parser));
        if (!scanner.accept(";"))
          parser.finish();
      }
    return points;
  }

  FieldPointer
  constant_field(const double value)
  {
    return make_field(exact(value), "a constant");
  }

  bool
  is_left_out(const Text &text)
  {
    const std::string word = boost::to_lower_copy(boost::trim_copy(text.text));
    return word.empty() || word == "none";
  }

  bool
  is_auto(const Text &text)
  {
    return lower_case(boost::trim_copy(text.text)) == "auto";
  }
} // namespace lbrfd

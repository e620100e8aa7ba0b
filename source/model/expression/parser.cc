#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/functions.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/spelling.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

namespace lbrfd::symbolic
{
  namespace
  {
    using O = Operation;

    constexpr unsigned int max_depth = 200;

    /// The terms of all sums in one entry. The pairs of 64 fields have 4096.
    constexpr unsigned int most_repeats = 20000;

    /// Exact numbers beyond this size are rounded to doubles.
    constexpr double max_bits = 4096;

    constexpr const char *decimal_comma =
      "this looks like a decimal comma; write a point, as in 0.5";

    bool
    is_relation(const Token &token)
    {
      const std::string &s = token.text;
      return s == "<" || s == "<=" || s == ">" || s == ">=" || s == "==" || s == "!=";
    }
  } // namespace

  Parser::Parser(Scanner &scanner, Vocabulary vocabulary)
    : scanner(scanner)
    , vocabulary(std::move(vocabulary))
  {
  }

  ex
  Parser::expression()
  {
    ex condition = disjunction();
    if (!scanner.accept("?"))
      return condition;
    const ex yes = branch(condition, &Parser::expression);
    expect(":");
    return call(
      O::select, condition, yes, branch(compare(condition, "==", 0), &Parser::expression));
  }

  ex
  Parser::finite_expression()
  {
    const Token first = scanner.peek();
    return checked(expression(), first);
  }

  ex
  Parser::disjunction()
  {
    ex left = conjunction();
    if (!scanner.accept("||"))
      return left;
    const ex right = branch(compare(left, "==", 0), &Parser::disjunction);
    return call(O::select, left, 1, compare(right, "!=", 0));
  }

  ex
  Parser::conjunction()
  {
    ex left = comparison();
    if (!scanner.accept("&&"))
      return left;
    return call(O::select, left, compare(branch(left, &Parser::conjunction), "!=", 0), 0);
  }

  ex
  Parser::comparison()
  {
    ex left = sum();
    if (!is_relation(scanner.peek()))
      return left;
    const Token relation = scanner.next();
    const ex    right    = sum();
    if (is_relation(scanner.peek()))
      scanner.fail(scanner.peek(), "comparisons do not chain; write a < x && x < b");
    return compare(left, relation.text, right);
  }

  ex
  Parser::sum()
  {
    const Token     first = scanner.peek();
    GiNaC::exvector terms = {product()};
    while (scanner.peek().text == "+" || scanner.peek().text == "-")
      {
        const int sign = scanner.next().text == "+" ? 1 : -1;
        terms.push_back(sign * product());
      }
    return terms.size() == 1 ? terms[0] : checked(GiNaC::add(terms), first);
  }

  ex
  Parser::product()
  {
    const Token     first   = scanner.peek();
    GiNaC::exvector factors = {signed_power()};
    while (scanner.peek().text == "*" || scanner.peek().text == "/")
      {
        const Token sign   = scanner.next();
        const ex    factor = signed_power();
        if (sign.text == "/" && factor.is_zero() && is_reached)
          scanner.fail(sign, "division by zero");
        factors.push_back(sign.text == "*" ? factor : power(factor, -1));
      }
    return factors.size() == 1 ? factors[0] : checked(GiNaC::mul(factors), first);
  }

  ex
  Parser::signed_power()
  {
    if (scanner.accept("+"))
      return nested(&Parser::signed_power);
    if (scanner.accept("-"))
      return -nested(&Parser::signed_power);
    if (scanner.accept("!"))
      return compare(nested(&Parser::signed_power), "==", 0);

    ex          base = primary();
    const Token sign = scanner.peek();
    return scanner.accept("^") ? checked(power(base, nested(&Parser::signed_power)), sign) : base;
  }

  ex
  Parser::primary()
  {
    if (scanner.accept("("))
      {
        ex inner = nested(&Parser::expression);
        expect(")");
        return inner;
      }

    const Token token = scanner.next();
    if (token.kind == Token::number)
      return number(token);
    if (token.kind != Token::name)
      scanner.fail(token,
                   token.kind == Token::end && token.position == 0 ?
                     "the value is empty" :
                     "expected a number, a name or '('");
    if (scanner.accept("["))
      return member(token);

    // The columns of the history are values, and two of them are called min and max.
    if (scanner.peek().text == "(" &&
        (!vocabulary.is_value(token.text) || functions().count(token.text) > 0))
      return function_call(token);
    return vocabulary.value(token, scanner);
  }

  ex
  Parser::number(const Token &token) const
  {
    const std::string &text    = token.text;
    double             rounded = 0;
    if (std::from_chars(text.data(), text.data() + text.size(), rounded).ec != std::errc())
      scanner.fail(token, "the number is outside the range of double precision");
    if (rounded == 0 || text.size() > 100)
      return exact(rounded);

    // As a fraction, so that 0.1 + 0.2 - 0.3 is zero.
    const std::size_t e        = text.find('e');
    std::string       digits   = text.substr(0, e);
    long              exponent = e == std::string::npos ? 0 : std::stol(text.substr(e + 1));
    if (const std::size_t point = digits.find('.'); point != std::string::npos)
      exponent -= static_cast<long>(digits.erase(point, 1).size() - point);
    return GiNaC::numeric(digits.c_str()) * GiNaC::numeric(10).power(exponent);
  }

  ex
  Parser::function_call(const Token &name)
  {
    const std::string lowered = lower_case(name.text);
    if (scanner.peek(1).kind == Token::name && scanner.peek(2).text == "=" &&
        (lowered == "sum" || lowered == "product" || lowered == "min" || lowered == "max"))
      return function_of_range(name);
    const Function function   = vocabulary.function(name, scanner);
    unsigned int   n_suspects = 0;

    GiNaC::exvector      arguments;
    std::optional<Token> suspect_comma;
    expect("(");
    while (scanner.peek().text != ")" || !arguments.empty())
      {
        const ex condition = lowered != "if" || arguments.empty() ?
                               1 :
                               compare(arguments[0], arguments.size() == 1 ? "!=" : "==", 0);
        arguments.push_back(branch(condition, &Parser::expression));
        if (scanner.is_decimal_comma(scanner.peek()))
          std::tie(suspect_comma, n_suspects) =
            std::pair(scanner.peek(), n_suspects + (is_constant(arguments.back()) ? 1 : 0));
        if (!scanner.accept(","))
          break;
      }
    expect(")");

    const unsigned int least = function.n_arguments, most = least + function.n_optional;
    if (arguments.size() < least || arguments.size() > most)
      {
        const unsigned int n     = arguments.size() < least ? least : most;
        const std::string  cause = "'" + name.text + "' takes " +
                                  (least == most ? "" :
                                   n == least    ? "at least " :
                                                   "at most ") +
                                  std::to_string(n) + (n == 1 ? " argument" : " arguments");
        if (suspect_comma && arguments.size() > most)
          scanner.fail(*suspect_comma, cause + "; " + decimal_comma);
        scanner.fail(name, cause);
      }

    // max(x, 0,5) has two readings, and max(1,2,3) has one.
    if (suspect_comma && (lowered == "min" || lowered == "max") && arguments.size() > 2 &&
        n_suspects > 0 && n_suspects + 1 < arguments.size())
      scanner.fail(*suspect_comma,
                   std::string(decimal_comma) + ", or else a space after the comma");
    ex result;
    try
      {
        result = function.build(arguments);
      }
    catch (const InputError &cause)
      {
        scanner.fail(name, cause.what());
      }
    return checked(result, name);
  }

  int
  Parser::whole_number()
  {
    const Token first  = scanner.peek();
    const ex    number = nested(&Parser::sum);
    if (!is_constant(number) || value(number) != std::round(value(number)) ||
        std::abs(value(number)) > std::numeric_limits<int>::max() / 2.)
      scanner.fail(first,
                   "an index must be a whole number, which may use constants and other indices");
    return static_cast<int>(value(number));
  }

  ex
  Parser::member(Token name)
  {
    const std::string number = std::to_string(whole_number());
    expect("]");
    const std::string suffix = scanner.peek().kind == Token::name && scanner.peek().text[0] == '_' ?
                                 scanner.next().text :
                                 "";
    const std::size_t last   = name.text.rfind('_');
    if (const std::string inner =
          std::string(name.text).insert(std::min(last, name.text.size()), number);
        suffix.empty() && vocabulary.is_value(inner))
      name.text = inner;
    else
      name.text += number + suffix;
    return is_reached || vocabulary.is_value(name.text) ? vocabulary.value(name, scanner) : 1;
  }

  bool
  Parser::is_at_range() const
  {
    return scanner.peek().kind == Token::name && scanner.peek(1).text == "=";
  }

  void
  Parser::for_each_in_range(const std::string &sign, const std::function<void(bool)> &read)
  {
    const Token index = scanner.next();
    if (vocabulary.indices.count(index.text) > 0 || (is_reserved(index.text)))
      scanner.fail(index, "'" + index.text + "' has a meaning already; choose another index");
    expect("=");
    const int first = whole_number();
    expect("..");
    const int last = whole_number();
    expect(sign);

    const Token start       = scanner.peek();
    const bool  was_reached = std::exchange(is_reached, is_reached && first <= last);
    for (int i = first; i <= std::max(first, last); ++i)
      {
        if (++n_repeats > most_repeats)
          scanner.fail(index,
                       "the ranges of one entry may have " + std::to_string(most_repeats) +
                         " terms in all");
        vocabulary.indices[index.text] = i;
        scanner.return_to(start);
        read(i <= last);
      }
    is_reached = was_reached;
    vocabulary.indices.erase(index.text);
  }

  ex
  Parser::function_of_range(const Token &name)
  {
    GiNaC::exvector terms;
    expect("(");
    for_each_in_range(",", [&](const bool counts) {
      if (const ex term = nested(&Parser::expression); counts)
        terms.push_back(term);
    });
    expect(")");
    const std::string lowered = lower_case(name.text);
    if (lowered == "sum" || lowered == "product")
      return checked(lowered == "sum" ? ex(GiNaC::add(terms)) : ex(GiNaC::mul(terms)), name);
    const Function &extreme = functions().at(lowered);
    if (is_reached && (terms.empty() || terms.size() > extreme.n_arguments + extreme.n_optional))
      scanner.fail(name,
                   "'" + name.text + "' takes from 1 to " +
                     std::to_string(extreme.n_arguments + extreme.n_optional) + " terms");
    return terms.empty() ? 1 : extreme.build(terms);
  }

  ex
  Parser::branch(const ex &condition, ex (Parser::*rule)())
  {
    const bool was_reached = std::exchange(is_reached, is_reached && !condition.is_zero());
    ex         result      = nested(rule);
    is_reached             = was_reached;
    return result;
  }

  ex
  Parser::nested(ex (Parser::*rule)())
  {
    if (++depth > max_depth)
      scanner.fail(scanner.peek(),
                   "the expression is nested deeper than the limit of " +
                     std::to_string(max_depth) + " levels");
    ex result = (this->*rule)();
    --depth;
    return result;
  }

  ex
  Parser::checked(const ex &result, const Token &token) const
  {
    if (std::any_of(result.preorder_begin(), result.preorder_end(), [](const ex &node) {
          return GiNaC::is_a<GiNaC::symbol>(node);
        }))
      {
        if (n_bits(result) > 4 * max_bits)
          scanner.fail(token, "the numbers in this expression have too many digits");
        return result;
      }

    const double number = value(result);
    if (std::isfinite(number))
      return n_bits(result) > max_bits ? exact(number) : result;
    if (is_reached)
      scanner.fail(token,
                   std::isnan(number) ?
                     "the result is not a real number" :
                     "the result is infinite, or too large for double precision");
    return 1;
  }

  void
  Parser::expect(const std::string &sign)
  {
    if (!scanner.accept(sign))
      fail_on_next("'" + sign + "'");
  }

  void
  Parser::finish() const
  {
    if (scanner.peek().kind != Token::end)
      fail_on_next("an operator or the end");
  }

  void
  Parser::fail_on_next(const std::string &expected) const
  {
    const Token &token = scanner.peek();
    if (scanner.is_decimal_comma(token))
      scanner.fail(token, decimal_comma);
    if (token.kind == Token::name || token.kind == Token::number || token.text == "(")
      scanner.fail(token,
                   "an operator is missing before '" + token.text + "'; a product needs '*'");
    scanner.fail(token,
                 "expected " + expected +
                   (token.kind == Token::end ? "" : ", not '" + token.text + "'"));
  }

  ex
  parse(const Text &text, const Vocabulary &vocabulary)
  {
    Scanner scanner(text);
    Parser  parser(scanner, vocabulary);
    ex      result = parser.finite_expression();
    parser.finish();
    return result;
  }
} // namespace lbrfd::symbolic

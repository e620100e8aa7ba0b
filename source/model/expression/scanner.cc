#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/scanner.h>

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <string_view>
#include <utility>

namespace lbrfd::symbolic
{
  namespace
  {
    using boost::locale::conv::utf_to_utf;

    constexpr std::size_t max_length = 20000;

    /// Signs as typed, longest first, and their plain forms.
    constexpr std::pair<std::u32string_view, const char *> signs[] = {{U"**", "^"},
                                                                      {U"..", ".."},
                                                                      {U"<=", "<="},
                                                                      {U">=", ">="},
                                                                      {U"==", "=="},
                                                                      {U"!=", "!="},
                                                                      {U"&&", "&&"},
                                                                      {U"||", "||"},
                                                                      {U"≤", "<="},
                                                                      {U"≥", ">="},
                                                                      {U"≠", "!="},
                                                                      {U"×", "*"},
                                                                      {U"·", "*"},
                                                                      {U"⋅", "*"},
                                                                      {U"∗", "*"},
                                                                      {U"÷", "/"}};

    bool
    is_among(const char32_t c, const std::u32string_view set)
    {
      return set.find(c) != std::u32string_view::npos;
    }

    bool
    is_digit(const char32_t c)
    {
      return c >= '0' && c <= '9';
    }

    bool
    is_letter(const char32_t c)
    {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
             (c >= U'Α' && c <= U'ϵ');
    }
  } // namespace

  Scanner::Scanner(const Text &text)
    : origin(text.origin)
  {
    if (text.text.size() > max_length)
      throw InputError(origin + ": the expression is longer than the limit of " +
                       std::to_string(max_length) + " characters");
    try
      {
        characters = utf_to_utf<char32_t>(text.text, boost::locale::conv::stop);
      }
    catch (const boost::locale::conv::conversion_error &)
      {
        throw InputError(origin + ": the expression is not valid UTF-8");
      }
    std::replace_if(
      characters.begin(),
      characters.end(),
      [](const char32_t c) { return is_among(c, U"\t\r\n\u00a0\u2009\u202f"); },
      U' ');

    for (std::size_t position = 0; position < characters.size();)
      position = at(position) == ' ' ? position + 1 : scan(position);
    tokens.push_back({Token::end, "", characters.size()});
  }

  char32_t
  Scanner::at(const std::size_t position) const
  {
    const char32_t c = position < characters.size() ? characters[position] : 0;
    return is_among(c, U"\u2010\u2011\u2013\u2212") ? U'-' : c;
  }

  std::size_t
  Scanner::scan(const std::size_t position)
  {
    const char32_t c = at(position);
    if (is_digit(c) || (c == '.' && is_digit(at(position + 1))))
      return scan_number(position);

    if (is_letter(c))
      {
        std::u32string name;
        for (std::size_t i = position; is_letter(at(i)) || is_digit(at(i)); ++i)
          name += at(i);
        tokens.push_back({Token::name, name == U"π" ? "pi" : utf_to_utf<char>(name), position});
        return position + name.size();
      }

    constexpr std::u32string_view superscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹";
    if (is_among(c, superscripts))
      {
        std::string digits;
        for (std::size_t i = position; is_among(at(i), superscripts); ++i)
          digits += std::to_string(superscripts.find(at(i)));
        tokens.push_back({Token::sign, "^", position});
        tokens.push_back({Token::number, digits, position});
        return position + digits.size();
      }

    for (const auto &[typed, plain] : signs)
      if (characters.compare(position, typed.size(), typed) == 0)
        {
          tokens.push_back({Token::sign, plain, position});
          return position + typed.size();
        }

    tokens.push_back({Token::sign, utf_to_utf<char>(std::u32string(1, c)), position});
    if (!is_among(c, U"+-*/^()[],;<>=!?:"))
      fail(tokens.back(),
           c < ' ' ? "unexpected control character" :
                     "unexpected character '" + tokens.back().text + "'");
    return position + 1;
  }

  std::size_t
  Scanner::scan_number(const std::size_t position)
  {
    std::string text;
    const auto  ahead       = [&](const std::size_t n) { return at(position + text.size() + n); };
    const auto  take_digits = [&] {
      while (is_digit(ahead(0)))
        text += static_cast<char>(ahead(0));
    };

    take_digits();
    if (ahead(0) == '.' && ahead(1) != '.')
      {
        text += '.';
        take_digits();
      }
    if (is_among(ahead(0), U"eEdD") && is_digit(ahead(is_among(ahead(1), U"+-") ? 2 : 1)))
      {
        text += 'e';
        text += static_cast<char>(ahead(0));
        take_digits();
      }
    tokens.push_back({Token::number, text, position});
    return position + text.size();
  }

  const Token &
  Scanner::peek(const std::size_t ahead) const
  {
    return tokens[std::min(current + ahead, tokens.size() - 1)];
  }

  void
  Scanner::return_to(const Token &token)
  {
    while (current > 0 && tokens[current - 1].position >= token.position)
      --current;
  }

  Token
  Scanner::next()
  {
    return tokens[peek().kind == Token::end ? current : current++];
  }

  bool
  Scanner::accept(const std::string &sign)
  {
    const bool found = peek().text == sign;
    if (found)
      next();
    return found;
  }

  bool
  Scanner::is_decimal_comma(const Token &token) const
  {
    return token.text == "," && token.position > 0 && is_digit(at(token.position - 1)) &&
           is_digit(at(token.position + 1));
  }

  void
  Scanner::fail(const Token &token, const std::string &cause) const
  {
    constexpr std::size_t reach = 45;
    const std::size_t     first = token.position - std::min(token.position, reach);
    const std::string     lead  = first > 0 ? "    ..." : "    ";

    std::u32string excerpt = characters.substr(first, 2 * reach);
    std::replace_if(
      excerpt.begin(), excerpt.end(), [](const char32_t c) { return c < ' '; }, U'?');
    throw InputError(origin + ": " + cause + "\n" + lead + utf_to_utf<char>(excerpt) +
                     (first + excerpt.size() < characters.size() ? "...\n" : "\n") +
                     std::string(lead.size() + token.position - first, ' ') + "^");
  }
} // namespace lbrfd::symbolic

#pragma once

#include <lbrfd/model/expression.h>

#include <string>
#include <vector>

namespace lbrfd::symbolic
{
  struct Token
  {
    enum Kind
    {
      number,
      name,
      sign,
      end
    };
    Kind kind = end;

    /// In plain form: `^` for `**`, `pi` for the Greek letter, `e` for a number's `D`.
    std::string text;

    /// The index of its first character.
    std::size_t position = 0;
  };

  /// Cuts a text into tokens, and points at them in messages.
  class Scanner
  {
  public:
    explicit Scanner(const Text &text);

    /// The next token, or one so much further on.
    const Token &
    peek(std::size_t ahead = 0) const;

    /// Goes back to a token that has been read.
    void
    return_to(const Token &token);

    Token
    next();

    /// Passes over the next token if it is this sign.
    bool
    accept(const std::string &sign);

    /// Whether the token is a comma with a digit on either side.
    bool
    is_decimal_comma(const Token &token) const;

    /// Throws an InputError with the origin, the cause, and the text with a caret under the token.
    [[noreturn]] void
    fail(const Token &token, const std::string &cause) const;

  private:
    /// Reads the token that starts at `position`, and returns the position after it.
    std::size_t
    scan(std::size_t position);

    std::size_t
    scan_number(std::size_t position);

    /// The character in plain form, or 0 past the end.
    char32_t
    at(std::size_t position) const;

    std::string        origin;
    std::u32string     characters;
    std::vector<Token> tokens;
    std::size_t        current = 0;
  };
} // namespace lbrfd::symbolic

#pragma once

#include <cstddef>
#include <string>

namespace lbrfd::msh
{
  /// Reads the words and numbers of a mesh file, and knows where it is.
  class Cursor
  {
  public:
    /// Text is in UTF-8, or in the encoding that its byte-order mark names.
    Cursor(std::string bytes, std::string name);

    /// The next word, or nothing at the end of the file.
    std::string
    word();

    /// The rest of the line, in UTF-8.
    std::string
    line();

    /// Passes over the next word, which must be this one in any case.
    void
    expect(const std::string &keyword);

    /// Passes over the next word if it is this one, in any case.
    bool
    accept(const std::string &keyword);

    /// Passes over everything up to and including the keyword.
    void
    skip_past(const std::string &keyword);

    /// Reads the integer 1 that shows a binary file's byte order.
    void
    detect_byte_order();

    /// Whether the file is binary. If so, numbers are bytes from the next line until expect().
    bool
    begin_data();

    int
    integer();

    /// A number that format 4.1 stores as `size_t`.
    std::size_t
    size();

    /// A finite number.
    double
    real();

    /// Passes over a real number of any value.
    void
    skip_real();

    /// Returns the count of some items, if the rest of the file can hold them.
    std::size_t
    plausible(std::size_t count) const;

    /// Where the last word or number started.
    std::size_t
    offset() const;

    /// "plate.msh:12", or "plate.msh, byte 345" in a binary file.
    std::string
    place(std::size_t offset) const;

    const std::string &
    text() const
    {
      return bytes;
    }

    const std::string &
    file() const
    {
      return name;
    }

    [[noreturn]] void
    fail(const std::string &cause) const;

  private:
    template <typename Number>
    Number
    number();

    std::string bytes, name;
    std::size_t start = 0, position = 0;
    bool        is_binary = false, is_swapped = false, in_binary_data = false;
  };
} // namespace lbrfd::msh

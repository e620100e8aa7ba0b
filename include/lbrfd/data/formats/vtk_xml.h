#pragma once

#include <lbrfd/data/formats/number_type.h>

#include <pugixml.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace lbrfd::formats
{
  /// A file in one of VTK's XML formats, whose arrays are text, base64 or raw, and may be deflated.
  class VtkXml
  {
  public:
    /// The bytes must outlive this.
    VtkXml(std::string_view bytes, std::string name);

    /// The numbers of a DataArray, which must be so many.
    std::vector<double>
    numbers(const pugi::xml_node &array, std::size_t n_numbers) const;

    /// A count in an attribute, which is at most `max_values`.
    std::size_t
    count(const pugi::xml_node &node, const char *attribute) const;

    /// Throws an InputError with the line of a node.
    [[noreturn]] void
    fail(const pugi::xml_node &node, const std::string &cause) const;

    /// The element VTKFile.
    pugi::xml_node root;

  private:
    std::string
    place(std::ptrdiff_t offset) const;

    std::string
    binary_content(const pugi::xml_node &array, std::size_t n_bytes) const;

    const std::string_view bytes;
    const std::string      name;
    pugi::xml_document     document;
    std::string_view       appended;
    NumberType             header_type;
  };
} // namespace lbrfd::formats

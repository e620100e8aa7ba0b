#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/vtk_xml.h>
#include <lbrfd/exceptions.h>

#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

namespace lbrfd::formats
{
  namespace
  {
    /// Deflate packs at most so many bytes into one.
    constexpr std::size_t greatest_compression = 1032;

    /// The bytes of an array. VTK pads the base64 of its header and that of its blocks separately,
    /// which the decoders of Boost do not allow.
    class ByteSource
    {
    public:
      ByteSource(const std::string_view text, const bool is_base64)
        : text(text)
        , is_base64(is_base64)
      {
      }

      /// Nothing if fewer are left.
      std::optional<std::string>
      take(const double n_wanted)
      {
        if (n_wanted > text.size())
          return {};
        std::string result;
        const auto  n = static_cast<std::size_t>(n_wanted);
        result.reserve(n);
        for (; result.size() < n && !text.empty(); text.remove_prefix(1))
          if (const char c = text[0]; !is_base64)
            result += c;
          else if (c == '=')
            n_bits = 0;
          else if (const int value = digit(c); value >= 0)
            {
              bits = bits << 6 | value;
              if ((n_bits += 6) >= 8)
                result += static_cast<char>(bits >> (n_bits -= 8));
            }
          else if (std::isspace(static_cast<unsigned char>(c)) == 0)
            break;
        return result.size() == n ? std::optional(result) : std::nullopt;
      }

    private:
      static int
      digit(const char c)
      {
        return c >= 'A' && c <= 'Z' ? c - 'A' :
               c >= 'a' && c <= 'z' ? c - 'a' + 26 :
               c >= '0' && c <= '9' ? c - '0' + 52 :
               c == '+'             ? 62 :
               c == '/'             ? 63 :
                                      -1;
      }

      std::string_view text;
      const bool       is_base64;
      unsigned int     bits = 0, n_bits = 0;
    };

    std::optional<NumberType>
    type_named(const std::string &name, const bool is_big_endian)
    {
      static const std::map<std::string, NumberType::Kind> kinds = {
        {"UInt", NumberType::natural}, {"Int", NumberType::integer}, {"Float", NumberType::real}};
      for (const auto &[prefix, kind] : kinds)
        for (const std::size_t n_bytes : {1, 2, 4, 8})
          if (const NumberType type{kind, n_bytes, is_big_endian};
              name == prefix + std::to_string(8 * n_bytes) && type.is_known())
            return type;
      return {};
    }

    /// Up to the first word that is no number.
    std::vector<double>
    numbers_in_text(const std::string_view text)
    {
      std::vector<double> numbers;
      for (std::size_t at = 0; (at = text.find_first_not_of(" \t\r\n", at)) < text.size();)
        {
          double      value = 0;
          const char *end = std::from_chars(text.data() + at, text.data() + text.size(), value).ptr;
          if (end == text.data() + at)
            break;
          numbers.push_back(value);
          at = end - text.data();
        }
      return numbers;
    }
  } // namespace

  VtkXml::VtkXml(const std::string_view bytes, std::string file_name)
    : bytes(bytes)
    , name(std::move(file_name))
  {
    // Appended bytes are no XML. They start after an underscore.
    const std::size_t start = bytes.find('_', bytes.find("<AppendedData"));
    std::string       xml(bytes.substr(0, start));
    if (start != std::string::npos)
      {
        appended = bytes.substr(start + 1);
        xml += "</AppendedData></VTKFile>";
      }
    if (const pugi::xml_parse_result result = document.load_buffer(xml.data(), xml.size()); !result)
      throw InputError(place(result.offset) + ": the file is damaged or truncated (" +
                       result.description() + ')');
    root = document.child("VTKFile");
    if (!root)
      throw InputError(name + ": this is no VTK file");
    header_type = {NumberType::natural,
                   root.attribute("header_type").value() == std::string("UInt64") ? 8U : 4U,
                   root.attribute("byte_order").value() == std::string("BigEndian")};
  }

  std::string
  VtkXml::place(const std::ptrdiff_t offset) const
  {
    const std::string_view before = bytes.substr(0, std::max<std::ptrdiff_t>(offset, 0));
    return name + ':' + std::to_string(1 + std::count(before.begin(), before.end(), '\n'));
  }

  void
  VtkXml::fail(const pugi::xml_node &node, const std::string &cause) const
  {
    throw InputError(place(node.offset_debug()) + ": " + cause);
  }

  std::size_t
  VtkXml::count(const pugi::xml_node &node, const char *attribute) const
  {
    const unsigned long long n = node.attribute(attribute).as_ullong();
    if (n > max_values)
      fail(node,
           std::string(attribute) + " claims " + std::to_string(n) +
             ", which is more than the limit of " + std::to_string(max_values));
    return n;
  }

  std::string
  VtkXml::binary_content(const pugi::xml_node &array, const std::size_t n_bytes) const
  {
    const bool is_appended = array.attribute("format").value() == std::string("appended");
    ByteSource source(is_appended ? appended.substr(std::min<unsigned long long>(
                                      array.attribute("offset").as_ullong(), appended.size())) :
                                    array.child_value(),
                      !is_appended || root.child("AppendedData").attribute("encoding").value() !=
                                        std::string("raw"));
    const auto require = [&](const bool holds) {
      if (!holds)
        fail(array, "this array is damaged or truncated");
    };
    const auto take = [&](const double n) {
      std::optional<std::string> taken = source.take(n);
      require(taken.has_value());
      return std::move(taken).value_or("");
    };
    const auto next_count = [&] { return header_type(take(header_type.n_bytes).data()); };

    const std::string compressor = root.attribute("compressor").value();
    if (compressor.empty())
      {
        require(next_count() == n_bytes);
        return take(n_bytes);
      }
    if (compressor != "vtkZLibDataCompressor")
      fail(root, "lbrfd reads only the compression of zlib; save the file with that, or with none");

    // The number of blocks, the size of all but the last, that of the last, and the packed sizes.
    const double n_blocks = next_count(), block_size = next_count();
    next_count();
    const std::string sizes = take(n_blocks * header_type.n_bytes);
    std::string       content;
    for (std::size_t at = 0; at < sizes.size() && content.size() < n_bytes;
         at += header_type.n_bytes)
      {
        const std::string packed = take(header_type(&sizes[at]));
        const std::size_t first  = content.size();
        uLongf            size   = std::min<double>(block_size, n_bytes - first);
        require(size <= greatest_compression * packed.size());
        content.resize(first + size);
        require(uncompress(reinterpret_cast<Bytef *>(&content[first]),
                           &size,
                           reinterpret_cast<const Bytef *>(packed.data()),
                           packed.size()) == Z_OK &&
                first + size == content.size());
      }
    require(content.size() == n_bytes);
    return content;
  }

  std::vector<double>
  VtkXml::numbers(const pugi::xml_node &array, const std::size_t n_numbers) const
  {
    if (n_numbers == 0)
      return {};
    if (array.attribute("format").as_string("ascii") == std::string("ascii"))
      {
        std::vector<double> numbers = numbers_in_text(array.child_value());
        if (numbers.size() != n_numbers)
          fail(array,
               "this array should have " + std::to_string(n_numbers) + " numbers, but has " +
                 std::to_string(numbers.size()));
        return numbers;
      }

    const std::optional<NumberType> type =
      type_named(array.attribute("type").value(), header_type.is_big_endian);
    if (!type)
      fail(array, "this array does not hold numbers");
    const std::string   content = binary_content(array, n_numbers * type->n_bytes);
    std::vector<double> numbers(n_numbers);
    for (std::size_t i = 0; i < n_numbers; ++i)
      numbers[i] = (*type)(&content[i * type->n_bytes]);
    return numbers;
  }
} // namespace lbrfd::formats

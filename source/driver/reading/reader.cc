#include <lbrfd/driver/reading/reader.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string.hpp>

namespace lbrfd
{
  Reader::Reader(const ParameterFile &parameters)
    : parameters(parameters)
    , constants(text("Constants"))
  {
  }

  Text
  Reader::text(const std::string &key) const
  {
    const Entry entry = parameters.get(key);
    return {entry.text, entry.origin};
  }

  std::string
  Reader::section_origin(const std::string &section, const std::string &first_choice) const
  {
    std::vector<std::string> keys{section + '/' + first_choice};
    for (const auto &[key, value] : parameters.entries())
      if (key.substr(0, key.rfind('/')) == section)
        keys.push_back(key);
    for (const std::string &key : keys)
      if (const Entry entry = parameters.get(key); !entry.is_default)
        return entry.origin.substr(0, entry.origin.rfind('/'));
    return section;
  }

  void
  Reader::require(const bool holds, const std::string &key, const std::string &cause) const
  {
    if (!holds)
      throw InputError(text(key).origin + ": " + cause);
  }

  double
  Reader::number(const std::string &key) const
  {
    return parse_number(text(key), constants);
  }

  long long
  Reader::integer(const std::string &key, const long long min, const long long max) const
  {
    return parse_integer(text(key), constants, min, max);
  }

  std::vector<double>
  Reader::per_direction(const std::string &key, const unsigned int dim) const
  {
    std::vector<double> values = parse_numbers(text(key), constants);
    require(values.size() == 1 || values.size() == dim,
            key,
            "expected one number" + (dim > 1 ? " or " + std::to_string(dim) : "") + ", but found " +
              std::to_string(values.size()) +
              ". A comma separates numbers: write 0.5, with no decimal comma");
    values.resize(dim, values[0]);
    return values;
  }

  std::vector<std::string>
  split_words(const std::string &text, const char *separators)
  {
    std::vector<std::string> words;
    boost::split(words, text, boost::is_any_of(separators));
    for (std::string &word : words)
      boost::trim(word);
    words.erase(std::remove(words.begin(), words.end(), ""), words.end());
    return words;
  }
} // namespace lbrfd

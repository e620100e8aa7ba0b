#include <lbrfd/driver/reading/read_model.h>
#include <lbrfd/driver/reading/replace_entries.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/text/plate_from_text.h>

#include <boost/algorithm/string.hpp>

#include <regex>

namespace lbrfd
{
  namespace
  {
    constexpr std::array<const char *, 10> keys_of_a_field = {"Dynamics",
                                                              "Stiffness",
                                                              "Curvature stiffness",
                                                              "Mobility",
                                                              "Cross mobility",
                                                              "Current",
                                                              "Source",
                                                              "Initial value",
                                                              "Seeds",
                                                              "Exact solution"};

    BoundaryText
    read_boundary(const Reader &in, const std::string &section, const std::string &label)
    {
      BoundaryText boundary{split_words(label, ","), in.section_origin(section, "Type")};
      if (const Entry type = in.parameters.get(section + "/Type");
          boost::icontains(type.text, "dirichlet") || boost::icontains(type.text, "essential"))
        boundary.type = BoundaryType::fixed;
      else if (!type.is_default)
        boundary.type =
          in.choice<BoundaryType>(section + "/Type",
                                  {{"clamped"},
                                   {"simply supported", "supported", "hinged", "navier"},
                                   {"no flux", "zero flux", "flux", "neumann"},
                                   {"fixed"},
                                   {"sliding", "guided"},
                                   {"free"},
                                   {"outflow", "outlet"}});
      for (unsigned int d = 0; d < datum_keys.size(); ++d)
        boundary.data[static_cast<Datum>(d)] = in.text(section + '/' + datum_keys[d]);
      boundary.wall_energy = in.text(section + "/Wall energy");
      return boundary;
    }

    /// The boundaries within the section of this title, or at the top level.
    std::vector<BoundaryText>
    read_boundaries(const Reader &in, const std::string &within = "")
    {
      const std::string         name = within.empty() ? "Boundary" : within + "/Boundary";
      std::vector<BoundaryText> boundaries;
      for (const std::string &label : in.parameters.labels(name))
        boundaries.push_back(read_boundary(in, std::string(name).append(" ").append(label), label));
      return boundaries;
    }

    /// A name in the title of a subsection Field, with its number if it belongs to a family.
    using Member = std::pair<std::string, std::optional<int>>;

    /// "c, eta[1..3]" has c, eta1, eta2 and eta3.
    std::vector<Member>
    members_of(const Reader &in, const std::string &title)
    {
      static const std::regex family(R"(([^\[\s]+)\s*\[([^\]]+?)(?:\.\.([^\]]+))?\])");
      constexpr std::size_t   longest_family = 200;
      std::vector<Member>     members;
      for (const std::string &word : split_words(title.substr(title.find(' ')), ","))
        if (std::smatch parts;
            word.size() <= longest_family && std::regex_match(word, parts, family))
          {
            const std::string origin = in.section_origin(title, "Dynamics");
            const long long   first = parse_integer({parts[2], origin}, in.constants, 0, max_count),
                            last =
                              parts[3].matched ?
                                parse_integer({parts[3], origin}, in.constants, first, max_count) :
                                first;
            if (last - first >= max_fields)
              throw InputError(origin + ": a model has at most " + std::to_string(max_fields) +
                               " fields");
            for (long long number = first; number <= last; ++number)
              members.emplace_back(parts.str(1) + std::to_string(number), number);
          }
        else if (word.find("..") != std::string::npos)
          throw InputError(in.section_origin(title, "Dynamics") +
                           ": a family has its numbers in brackets, as in Field eta[1..12]");
        else
          members.emplace_back(word, std::nullopt);
      return members;
    }

    /// The path of a field's key. --set wins over a file, and then the section
    /// with the fewer names.
    std::string
    path_of(const Reader &in, const std::vector<std::string> &sections, const std::string &key)
    {
      const auto rank = [&](const std::string &path) {
        const Entry entry = in.parameters.get(path);
        return std::tuple(
          entry.is_default,
          !boost::starts_with(entry.origin, "--set"),
          sections.size() == 1 ? 1 : members_of(in, path.substr(0, path.rfind('/'))).size());
      };
      std::multimap<std::tuple<bool, bool, std::size_t>, std::string> paths;
      for (const std::string &section : sections)
        paths.emplace(rank(std::string(section).append("/").append(key)),
                      std::string(section).append("/").append(key));

      const auto &[best, path] = *paths.begin();
      if (!std::get<0>(best) && paths.count(best) > 1)
        throw InputError(in.text(std::next(paths.begin())->second).origin +
                         ": a field of this subsection also gets the key from " +
                         in.text(path).origin);
      return path;
    }

    /// A field whose keys stand in these sections.
    FieldText
    read_field(const Reader &in, const std::string &name, const std::vector<std::string> &sections)
    {
      const auto text = [&](const char *key) { return in.text(path_of(in, sections, key)); };

      const std::string dynamics = path_of(in, sections, "Dynamics");
      FieldText         field{
        name,
        in.section_origin(dynamics.substr(0, dynamics.rfind('/')), "Dynamics"),
        in.choice<Dynamics>(dynamics, {{"conserved"}, {"nonconserved"}, {"equilibrium"}}),
        text("Stiffness"),
        text("Curvature stiffness"),
        text("Mobility"),
        text("Source"),
        text("Initial value"),
        text("Exact solution")};
      field.cross_mobility = text("Cross mobility");
      field.current        = text("Current");
      field.seeds          = text("Seeds");
      for (const std::string &section : sections)
        for (const BoundaryText &boundary : read_boundaries(in, section))
          field.boundaries.push_back(boundary);
      return field;
    }

    std::vector<FieldText>
    read_named_fields(const Reader &in)
    {
      for (const std::string key : keys_of_a_field)
        in.require(in.text("Equation/" + key).text ==
                     in.parameters.declaration("Equation/" + key).default_value,
                   "Equation/" + key,
                   "the model names its fields, so this key belongs in their subsections Field");

      std::vector<std::string>                        names;
      std::map<std::string, std::vector<std::string>> sections;
      std::map<std::string, std::optional<int>>       numbers;
      for (const std::string &label : in.parameters.labels("Field"))
        for (const auto &[name, number] : members_of(in, "Field " + label))
          {
            if (name == "all")
              throw InputError(in.section_origin("Field " + label, "Dynamics") +
                               ": the subsection needs the names of its fields, as in Field c or "
                               "Field eta1, eta2");
            if (sections.count(name) == 0)
              names.push_back(name);
            sections[name].push_back("Field " + label);
            numbers[name] = number ? number : numbers[name];
          }

      std::vector<FieldText> fields;
      fields.reserve(names.size());
      for (const std::string &name : names)
        fields.emplace_back(read_field(in, name, sections[name])).number = numbers[name];
      return fields;
    }
  } // namespace

  ModelText
  read_model_text(const Reader &in)
  {
    const bool has_named_fields = !in.parameters.labels("Field").empty();
    return {in.text("Equation/Definitions"),
            in.text("Equation/Potential"),
            in.text("Equation/Poisson ratio"),
            in.text("Equation/Point loads"),
            in.text("Equation/Point supports"),
            has_named_fields ? read_named_fields(in) :
                               std::vector{read_field(in, "u", {"Equation"})},
            has_named_fields,
            read_boundaries(in)};
  }

  Model
  read_model(ModelText                                  text,
             const Constants                           &constants,
             const unsigned int                         dim,
             const std::map<std::string, FieldPointer> &fields)
  {
    if (const auto own = fields.find("Equation/Potential"); own != fields.end() && own->second)
      text.own_potential = with_listed_variables(own->second, text.fields.size());
    Model model = make_model(text, constants, dim);
    replace_entries(model, fields);
    if (model.is_plate())
      symbolic::check_plate(model);
    return model;
  }
} // namespace lbrfd

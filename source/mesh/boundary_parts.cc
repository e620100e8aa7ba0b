#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/boundary_parts.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

namespace lbrfd
{
  namespace
  {
    std::set<int>
    all_numbers(const BoundaryParts &parts)
    {
      std::set<int> numbers;
      for (const auto &[id, of_id] : parts.parts_of_id)
        numbers.insert(of_id.begin(), of_id.end());
      return numbers;
    }

    /// A title does not keep the spaces around its commas.
    std::string
    with_tight_commas(const std::string &name)
    {
      return boost::replace_all_copy(boost::replace_all_copy(name, " ,", ","), ", ", ",");
    }

    /// A name in its own case wins over one in another case, and that over a number.
    std::set<int>
    find_numbers(const BoundaryParts &parts, const std::string &name)
    {
      std::set<int> exact, other_case, by_number;
      for (const int number : all_numbers(parts))
        {
          const auto named = parts.names.find(number);
          if (named != parts.names.end() &&
              boost::iequals(with_tight_commas(named->second), with_tight_commas(name)))
            (named->second == name ? exact : other_case).insert(number);
          if (std::to_string(number) == name)
            by_number.insert(number);
        }
      return !exact.empty() ? exact : !other_case.empty() ? other_case : by_number;
    }

    /// A title is cut at its commas, but a group's name may have some. The longest name wins.
    std::vector<std::string>
    rejoined_names(const BoundaryParts &parts, const std::vector<std::string> &pieces)
    {
      std::vector<std::string> names;
      for (std::size_t first = 0, end = 0; first < pieces.size(); first = end)
        {
          std::string name = names.emplace_back(pieces[first]);
          for (std::size_t next = end = first + 1; next < pieces.size(); ++next)
            if (!find_numbers(parts, name += ", " + pieces[next]).empty())
              {
                names.back() = name;
                end          = next + 1;
              }
        }
      return names;
    }

    std::string
    list_parts(const BoundaryParts &parts)
    {
      std::string list;
      for (const int number : all_numbers(parts))
        {
          const auto named = parts.names.find(number);
          list +=
            (named == parts.names.end() ? std::to_string(number) :
                                          named->second + " (" + std::to_string(number) + ")") +
            ", ";
        }
      return list + "all";
    }

    /// BoundaryParts::assign() for the inherited conditions or for the others. Ids may remain.
    std::map<unsigned int, std::size_t>
    assign_some(const BoundaryParts                  &parts,
                const std::vector<BoundaryCondition> &conditions,
                const bool                            inherited)
    {
      std::map<unsigned int, std::size_t> condition_of_id;
      std::size_t                         for_the_rest = conditions.size();
      for (std::size_t c = 0; c < conditions.size(); ++c)
        for (const std::string &name : rejoined_names(parts, conditions[c].parts))
          {
            if (conditions[c].is_inherited != inherited)
              break;
            const auto refuse = [&](const std::string &cause) {
              throw InputError(conditions[c].origin + ": " + cause);
            };
            if (boost::iequals(name, "all"))
              {
                if (for_the_rest < c)
                  refuse("\"all\" is also named by " + conditions[for_the_rest].origin);
                for_the_rest = c;
                continue;
              }

            const std::set<int> numbers = find_numbers(parts, name);
            if (numbers.empty())
              refuse("the mesh has no boundary \"" + name + "\". It has: " + list_parts(parts));
            bool is_used = false;
            for (const auto &[id, of_id] : parts.parts_of_id)
              if (parts.periodic_ids.count(id) == 0 &&
                  std::find_first_of(of_id.begin(), of_id.end(), numbers.begin(), numbers.end()) !=
                    of_id.end())
                {
                  is_used = true;
                  if (const std::size_t other = condition_of_id.try_emplace(id, c).first->second;
                      other != c)
                    refuse("faces of \"" + name + "\" also have a condition from " +
                           conditions[other].origin);
                }
            if (!is_used)
              refuse("the boundary \"" + name + "\" is periodic, so it takes no condition");
          }

      for (const auto &[id, of_id] : parts.parts_of_id)
        if (parts.periodic_ids.count(id) == 0 && for_the_rest < conditions.size())
          condition_of_id.try_emplace(id, for_the_rest);
      return condition_of_id;
    }
  } // namespace

  std::map<unsigned int, std::size_t>
  BoundaryParts::assign(const std::vector<BoundaryCondition> &conditions,
                        const std::set<unsigned int>         &ids_with_faces) const
  {
    std::map<unsigned int, std::size_t> condition_of_id = assign_some(*this, conditions, false);
    condition_of_id.merge(assign_some(*this, conditions, true));
    if (condition_of_id.size() + periodic_ids.size() < parts_of_id.size())
      throw InputError("a part of the boundary has no condition; add one for \"all\"");
    std::map<unsigned int, std::size_t> in_force;
    for (const auto &[id, c] : condition_of_id)
      {
        const BoundaryCondition &condition = conditions[c];
        const bool               has_faces = ids_with_faces.count(id) > 0;
        if (has_faces && !condition.objection.empty())
          throw InputError(condition.objection + ", in a subsection Boundary within that field's");
        if (has_faces)
          in_force[id] = c;
      }
    for (const auto &[id, c] : condition_of_id)
      if (const BoundaryCondition &condition = conditions[c];
          std::none_of(in_force.begin(),
                       in_force.end(),
                       [c = c](const auto &other) { return other.second == c; }) &&
          std::none_of(condition.parts.begin(),
                       condition.parts.end(),
                       [](const std::string &name) { return boost::iequals(name, "all"); }) &&
          condition.holds_value())
        throw InputError(condition.origin +
                         ": this side is the axis, which has no area and takes no condition. "
                         "Remove the subsection, or move the domain away from x = 0");
    return in_force;
  }
} // namespace lbrfd

#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/spelling.h>
#include <lbrfd/model/text/plate_from_text.h>

#include <boost/algorithm/string/trim.hpp>

namespace lbrfd::symbolic
{
  namespace
  {

    /// The origin of an entry that only a plate or a beam can have.
    std::optional<std::string>
    entry_of_a_plate(const ModelText &text)
    {
      std::vector<BoundaryText> boundaries = text.boundaries;
      for (const FieldText &field : text.fields)
        boundaries.insert(boundaries.end(), field.boundaries.begin(), field.boundaries.end());
      for (const BoundaryText &boundary : boundaries)
        {
          if ((boundary.type == BoundaryType::free && !text.has_named_fields) ||
              boundary.type == BoundaryType::sliding)
            return boundary.origin + "/Type";
          for (const auto &[datum, entry] : boundary.data)
            if (datum >= Datum::moment && !is_auto(entry) && !entry.text.empty())
              return entry.origin;
        }
      if (!is_left_out(text.point_supports))
        return text.point_supports.origin;
      return {};
    }
  } // namespace

  LoadedPoints
  read_points(const Text        &text,
              const Vocabulary  &of_places,
              const Vocabulary  *of_forces,
              const unsigned int dim)
  {
    LoadedPoints found{{}, text.origin};
    if (is_left_out(text))
      return found;
    Scanner scanner(text);
    Parser  parser(scanner, of_places);
    while (scanner.peek().kind != Token::end)
      {
        const Token         first = scanner.peek();
        std::vector<double> place;
        do
          place.push_back(value(parser.finite_expression()));
        while (scanner.accept(","));
        if (place.size() != dim)
          scanner.fail(first,
                       "each point needs " + std::to_string(dim) + " coordinate(s), but this has " +
                         std::to_string(place.size()) +
                         ". Semicolons separate points; a number takes no decimal comma");
        LoadedPoint &point = found.points.emplace_back();
        std::copy(place.begin(), place.end(), point.place.begin());

        if (of_forces != nullptr && !scanner.accept(":"))
          scanner.fail(scanner.peek(), "expected a colon and the force at this point");
        if (of_forces != nullptr)
          point.force = make_field(Parser(scanner, *of_forces).expression(), text.origin);
        if (!scanner.accept(";"))
          parser.finish();
      }
    return found;
  }

  std::optional<double>
  read_poisson_ratio(const ModelText &text, const Vocabulary &constants, const unsigned int dim)
  {
    const bool                       is_given = !is_left_out(text.poisson_ratio);
    const std::optional<std::string> origin =
      is_given ? text.poisson_ratio.origin : entry_of_a_plate(text);
    if (!origin)
      return {};
    if (text.has_named_fields)
      throw InputError(
        *origin + ": this makes a plate, which is the one field u, but the model names its fields");
    if (text.radial_power > 0)
      throw InputError(text.origin_of_coordinates +
                       ": a plate or a beam needs cartesian coordinates. For a round plate, set "
                       "Dimension = 2 and Mesh/Shape = ball");
    if (dim == 3)
      throw InputError(*origin + ": this makes a plate, which has the Dimension 2, or 1 as a beam");
    if (!is_given && dim == 2)
      throw InputError(
        *origin +
        ": this needs a Kirchhoff plate. Set Equation/Poisson ratio, such as 0.3 for steel");

    // The energy is positive between -1 and 1. Real materials end at 0.5.
    const double ratio = is_given ? value(parse(text.poisson_ratio, constants)) : 0;
    if (!(std::abs(ratio) < 1))
      throw InputError(*origin + ": expected a number between -1 and 1, such as 0.3 for steel");
    return ratio;
  }

  void
  check_plate(const Model &model)
  {
    const ModelField &u = model.fields[0];
    if (u.dynamics != Dynamics::conserved)
      throw InputError(
        u.origin +
        "/Dynamics: a plate or a beam has an equation of its own, so leave this key out. "
        "For its deflection, set Analysis = steady");
    if (!u.current.empty())
      throw InputError(u.current[0]->origin() + ": a plate or a beam has no current");
    if (u.has_curvature())
      throw InputError(u.curvature_stiffness->origin() +
                       ": a plate or a beam takes its rigidity as Stiffness");
    if (!is_constant(*u.mobility))
      throw InputError(u.mobility->origin() +
                       ": the mobility of a plate or a beam must be a number");
  }
} // namespace lbrfd::symbolic

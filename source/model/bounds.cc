#include <lbrfd/model/bounds.h>
#include <lbrfd/model/expression/intervals.h>
#include <lbrfd/model/expression/symbolic_field.h>

#include <cfloat>
#include <map>

namespace lbrfd
{
  namespace
  {
    /// A term that rises by this factor over its values at both ends of a step, and above round-off, is a pulse.
    constexpr double rise_of_a_pulse = 10, least_pulse = 1e-15;

    /// An interval is halved until it is a few units of round-off wide, or near 0 this share of the whole.
    constexpr double least_share_of_range = 1e-30;

    /// Near a double root loose bounds leave many intervals open. These are then taken for one place.
    constexpr std::size_t open_intervals_per_place = 16;

    /// The search for an extreme halves so many boxes. A peak of 1e-4 of a cube takes 40.
    constexpr unsigned int cuts_for_an_extreme = 200;

    /// The greatest value of sign times a field that the search finds. It always halves the box that promises most, and among equal ones the newest.
    double
    greatest_found(const Field &field, const Box &whole, const double sign)
    {
      std::multimap<double, Box> open{{HUGE_VAL, whole}};
      double                     greatest = -HUGE_VAL;
      for (unsigned int cut = 0; cut < cuts_for_an_extreme && open.rbegin()->first > greatest;
           ++cut)
        {
          const Box         box = open.extract(std::prev(open.end())).mapped();
          const std::size_t d   = std::max_element(box.begin(),
                                                 box.end(),
                                                 [](const Interval &a, const Interval &b) {
                                                   return a.width() < b.width();
                                                 }) -
                                box.begin();
          for (const Interval &half :
               {Interval{box[d].lower, box[d].middle()}, Interval{box[d].middle(), box[d].upper}})
            {
              Box part = box;
              part[d]  = half;
              Arguments centre;
              for (std::size_t e = 0; e < part.size(); ++e)
                centre[static_cast<Variable>(e)].uniform = part[e].middle();
              greatest               = std::fmax(greatest, sign * field.value(centre));
              const Enclosure bounds = enclose(field, part);
              open.emplace(sign > 0 ? bounds.upper : -bounds.lower, part);
            }
        }
      return greatest;
    }
  } // namespace

  Enclosure
  enclose(const Field &field, const Box &box, const unsigned int directions)
  {
    const symbolic::Computation *computation = symbolic::computation_of(field);
    if (computation == nullptr)
      return {};
    thread_local std::vector<symbolic::EnclosedStep> steps;
    enclose_steps(steps, *computation, box, directions);
    return steps[computation->results[0]];
  }

  Interval
  attained_range(const Field &field, const Box &box)
  {
    return {-greatest_found(field, box, -1), greatest_found(field, box, 1)};
  }

  bool
  hides_pulse(const Field &field, const Box &box)
  {
    const symbolic::Computation *computation = symbolic::computation_of(field);
    if (computation == nullptr || !depends_on_space(field))
      return false;
    const auto enclosed = [&](const Interval &times) {
      Box part                                     = box;
      part[static_cast<unsigned int>(Variable::t)] = times;
      std::vector<symbolic::EnclosedStep> steps;
      enclose_steps(steps, *computation, part, 0);
      return steps;
    };
    const auto [start, end] = box.at(static_cast<unsigned int>(Variable::t));
    const auto before = enclosed({start, start}), within = enclosed({start, end}),
               after = enclosed({end, end});
    for (std::size_t s = 0; s < within.size(); ++s)
      if (const unsigned int on = within[s].directions;
          on > along::time && on <= (along::time | along::space))
        {
          const bool is_condition = computation->steps[s].operation == symbolic::Operation::less;
          if (is_condition ?
                within[s].width() > 0 && before[s].width() == 0 && after[s].width() == 0 &&
                  before[s].lower == after[s].lower :
                std::isfinite(within[s].size()) &&
                  within[s].size() >
                    least_pulse + rise_of_a_pulse * std::max(before[s].size(), after[s].size()))
            return true;
        }
    return false;
  }

  std::optional<std::vector<double>>
  rough_places(const Field       &field,
               Box                box,
               const unsigned int d,
               const unsigned int kinds,
               const std::size_t  most)
  {
    const Interval whole    = box.at(d);
    const auto     is_rough = [&](const Interval &part) {
      box[d] = part;
      return (enclose(field, box, along::axis(d)).roughness & kinds) != 0;
    };

    std::vector<Interval> open(is_rough(whole) ? 1 : 0, whole);
    for (bool has_cut = true; has_cut && open.size() <= open_intervals_per_place * most;)
      {
        has_cut = false;
        for (const Interval &part : std::exchange(open, {}))
          {
            // The halves overlap, or a kink at the middle would be in neither.
            const double round_off =
                           DBL_EPSILON * part.size() + least_share_of_range * whole.width(),
                         middle = part.middle();
            const Interval below{part.lower, middle + round_off}, above{middle, part.upper};
            const bool     may_cut = part.width() > 8 * round_off,
                       is_below = may_cut && is_rough(below), is_above = may_cut && is_rough(above);
            has_cut |= may_cut;
            if (!may_cut)
              open.push_back(part);
            if (is_below)
              open.push_back(below);
            if (is_above)
              open.push_back(above);
          }
      }

    std::vector<double> places;
    for (std::size_t i = 0; i < open.size(); ++i)
      if (i == 0 || open[i].lower > open[i - 1].upper + open[i].width())
        places.push_back(open[i].lower);
    const bool is_endless = open.size() > open_intervals_per_place * most &&
                            open.back().width() * open.size() > whole.width() / 2;
    return places.size() > most || is_endless ? std::nullopt : std::optional(places);
  }
} // namespace lbrfd

#include <lbrfd/space/tame_boxes.h>

#include <algorithm>
#include <map>

namespace lbrfd
{
  namespace
  {
    /// A jump within this share of a cell from its side lies on that side.
    constexpr double inset_of_cell = 1e-9;

    /// A box is at least so wide, over the cell and over its coordinates, so that its points differ.
    constexpr double least_width_over_cell = 1e-14, least_width_over_place = 1e-13;

    /// The error of n boxes along a curved jump falls as n^(-3/2). The default number meets the first
    /// tolerance, and beyond the second number a finer mesh is cheaper.
    constexpr double tolerance_of_default = 1e-4, most_boxes_on_a_jump = 4000;

    /// A steep function has no thin border, and so may open this many times more boxes.
    constexpr std::size_t room_for_steepness = 8;

    class Cutter
    {
    public:
      Cutter(const Field       &field,
             const double       t,
             const unsigned int dim,
             const BoundsOfBox &bounds_of,
             const unsigned int kinds)
        : field(field)
        , dim(dim)
        , bounds_of(bounds_of)
        , kinds(kinds)
        , bounds(4, {0, 0})
      {
        bounds.back() = {t, t};
      }

      unsigned int
      roughness(UnitBox box)
      {
        const auto of_box = [&] {
          bounds_of(bounds, box);
          return enclose(field, bounds).roughness & kinds;
        };
        const unsigned int found = of_box();
        if (found == 0 || (found & ~(rough::jump | rough::kink)) != 0)
          return found;
        for (auto &[lower, upper] : box.ends)
          std::tie(lower, upper) = std::pair(std::clamp(inset_of_cell, lower, upper),
                                             std::clamp(1 - inset_of_cell, lower, upper));
        return of_box();
      }

      /// The halves in one direction if one of them is tame, and else in all that the roughness varies in.
      std::vector<UnitBox>
      parts_of(const UnitBox &box)
      {
        std::vector<UnitBox> parts{box};
        for (unsigned int d = 0; d < dim; ++d)
          if (is_wide(box, d))
            {
              std::vector<UnitBox> halves{box};
              halve(halves, d);
              if (roughness(halves[0]) == 0 || roughness(halves[1]) == 0)
                return halves;
              if (matters(box, d))
                halve(parts, d);
            }
        return parts;
      }

    private:
      static void
      halve(std::vector<UnitBox> &boxes, const unsigned int d)
      {
        for (std::size_t i = 0, end = boxes.size(); i < end; ++i)
          {
            UnitBox upper    = boxes[i];
            upper.ends[d][0] = boxes[i].ends[d][1] = (upper.ends[d][0] + upper.ends[d][1]) / 2;
            boxes.push_back(upper);
          }
      }

      /// The bounds along one edge of a box.
      void
      bound_edge(UnitBox box, const unsigned int d)
      {
        for (unsigned int other = 0; other < dim; ++other)
          if (other != d)
            box.ends[other].fill((box.ends[other][0] + box.ends[other][1]) / 2);
        bounds_of(bounds, box);
      }

      bool
      is_wide(const UnitBox &box, const unsigned int d)
      {
        bound_edge(box, d);
        return box.ends[d][1] - box.ends[d][0] > least_width_over_cell &&
               std::any_of(bounds.begin(), bounds.begin() + dim, [](const Interval &x) {
                 return x.width() > least_width_over_place * x.size();
               });
      }

      /// Whether going in this direction changes a coordinate that a rough operation needs.
      bool
      matters(const UnitBox &box, const unsigned int d)
      {
        bound_edge(box, d);
        const double longest = std::max({bounds[0].width(), bounds[1].width(), bounds[2].width()});
        unsigned int unchanged = along::time;
        for (unsigned int e = 0; e < dim; ++e)
          unchanged |= bounds[e].width() <= inset_of_cell * longest ? along::axis(e) : 0;
        bounds_of(bounds, box);
        return (enclose(field, bounds, unchanged).roughness & kinds) == 0;
      }

      const Field       &field;
      const unsigned int dim;
      const BoundsOfBox &bounds_of;
      const unsigned int kinds;
      Box                bounds;
    };
  } // namespace

  Scrutiny
  Scrutiny::for_tolerance(const double tolerance)
  {
    if (tolerance == 0)
      return {};
    const double usual = double(Scrutiny().most_open_boxes);
    return {rough::formula,
            std::size_t(std::clamp(usual * std::pow(tolerance_of_default / tolerance, 2. / 3),
                                   usual,
                                   most_boxes_on_a_jump)),
            tolerance};
  }

  std::vector<UnitBox>
  cut_into_tame_boxes(const Field       &field,
                      const double       t,
                      const unsigned int dim,
                      const BoundsOfBox &bounds_of,
                      const Scrutiny    &scrutiny)
  {
    Cutter               cutter(field, t, dim, bounds_of, scrutiny.kinds);
    std::vector<UnitBox> boxes;

    // The largest box is cut first. Those that are merely steep will close by themselves.
    std::multimap<double, std::pair<UnitBox, unsigned int>, std::greater<>> open;
    std::size_t                                                             load = 0;
    const auto load_of = [](const unsigned int roughness) {
      return (roughness & rough::at_a_point) != 0 ? room_for_steepness : 1;
    };
    const auto add = [&](const UnitBox &box, const double volume) {
      if (const unsigned int roughness = cutter.roughness(box); roughness == 0)
        boxes.push_back(box);
      else
        load += load_of(open.emplace(volume, std::pair(box, roughness))->second.second);
    };

    add({}, 1);
    const std::size_t most_load = room_for_steepness * scrutiny.most_open_boxes;
    while (!open.empty() && load <= most_load && boxes.size() <= 2 * most_load)
      {
        const auto largest           = open.extract(open.begin());
        const auto &[box, roughness] = largest.mapped();
        load -= load_of(roughness);
        const std::vector<UnitBox> parts = cutter.parts_of(box);
        if (parts.size() == 1)
          boxes.push_back({box.ends, (roughness & rough::pole) != 0});
        else
          for (const UnitBox &part : parts)
            add(part, largest.key() / double(parts.size()));
      }
    for (const auto &[volume, entry] : open)
      boxes.push_back(entry.first);
    return boxes;
  }
} // namespace lbrfd

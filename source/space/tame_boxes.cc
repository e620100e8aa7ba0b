#include <lbrfd/space/tame_boxes.h>

#include <deal.II/base/quadrature_lib.h>

#include <algorithm>
#include <map>
#include <numeric>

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

    /// With lines only the boxes at a corner of the jump err, as n^(-2). A plane would take too many lines.
    constexpr double       usual_boxes_with_lines = 24, most_boxes_with_lines = 400;
    constexpr unsigned int lines_per_box = 6;

    /// A jump on a line is found to this share of the cell. More of them than this are not told apart.
    constexpr double      accuracy_of_crossing = 1e-11;
    constexpr std::size_t most_crossings       = 16;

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

      /// Of the operations that depend on these directions alone. A jump within `inset` of a side does not count.
      unsigned int
      roughness(UnitBox            box,
                const double       inset      = 2 * accuracy_of_crossing,
                const unsigned int directions = along::space | along::time)
      {
        const auto of_box = [&] {
          bounds_of(bounds, box);
          return enclose(field, bounds, directions).roughness & kinds;
        };
        const unsigned int found = of_box();
        if (found == 0 || (found & ~(rough::jump | rough::kink)) != 0)
          return found;
        for (auto &[lower, upper] : box.ends)
          {
            const double own = std::min(inset, (upper - lower) / 2), first = lower + own,
                         last      = std::max(first, upper - own);
            std::tie(lower, upper) = std::pair(std::clamp(inset_of_cell, first, last),
                                               std::clamp(1 - inset_of_cell, first, last));
          }
        return of_box();
      }

      /// The halves in one direction if one of them is tame, and else in all that the roughness varies in.
      std::vector<UnitBox>
      parts_of(const UnitBox &box)
      {
        std::vector<UnitBox> parts{box}, all_parts{box};
        unsigned int         n_wide = 0;
        for (unsigned int d = 0; d < dim; ++d)
          if (is_wide(box, d))
            {
              std::vector<UnitBox> halves{box};
              halve(halves, d);
              if (roughness(halves[0]) == 0 || roughness(halves[1]) == 0)
                return halves;
              if (matters(box, d))
                halve(parts, d);
              halve(all_parts, d);
              ++n_wide;
            }
        // At the corner of a patch, each direction has a jump that the other does not change.
        return parts.size() > 1 || n_wide < dim ? parts : all_parts;
      }

      /// The unit cube, cut at the jumps that are parallel to its sides.
      std::vector<UnitBox>
      slabs()
      {
        std::vector<UnitBox> boxes(1);
        for (unsigned int d = 0; d < dim; ++d)
          {
            bounds_of(bounds, {});
            const Box whole = bounds;
            bounds_of(bounds, flattened({}, d, 0.5));
            unsigned int fixed = 0;
            for (unsigned int e = 0; e < dim; ++e)
              fixed |= bounds[e].width() <= inset_of_cell * whole[e].width() ? along::axis(e) : 0;
            const std::vector<double> cuts =
              fixed == 0 ? std::vector{0., 1.} : crossings({}, d, fixed | along::time);
            for (const UnitBox &box : std::exchange(boxes, {}))
              for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
                boxes.emplace_back(box).ends[d] = {cuts[i], cuts[i + 1]};
          }
        return boxes;
      }

      /// Whether the roughness of a box in 2D reaches its sides. If not, it is all within.
      bool
      is_crossed(const UnitBox &box)
      {
        return n_rough_sides(box, 0) + n_rough_sides(box, 1) > 0;
      }

      /**
       * Adds a box in 2D as lines that cross its jump, each cut there (Saye, 2015). The box is first cut where
       * the jump leaves it, so that the lines' integrals are smooth.
       */
      void
      add_lines(std::vector<UnitBox> &boxes, const UnitBox &box)
      {
        const unsigned int along  = n_rough_sides(box, 0) > n_rough_sides(box, 1) ? 0 : 1,
                           across = 1 - along;
        std::vector<double> cuts;
        for (const double side : box.ends[along])
          for (const double cut : crossings(flattened(box, along, side), across))
            cuts.push_back(cut);
        std::sort(cuts.begin(), cuts.end());

        static const dealii::QGauss<1> rule(lines_per_box);
        for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
          {
            const double width = cuts[i + 1] - cuts[i];
            UnitBox      strip = box;
            strip.ends[across] = {cuts[i], cuts[i + 1]};

            if (width > 4 * accuracy_of_crossing && roughness(strip) != 0)
              for (unsigned int q = 0; q < rule.size(); ++q)
                {
                  UnitBox line       = flattened(box, across, cuts[i] + width * rule.point(q)[0]);
                  line.width_of_line = width * rule.weight(q);
                  const std::vector<double> ends = crossings(line, along);
                  for (std::size_t e = 0; e + 1 < ends.size(); ++e)
                    boxes.emplace_back(line).ends[along] = {ends[e], ends[e + 1]};
                }
            else if (width > 0)
              boxes.push_back(strip);
          }
      }

    private:
      static UnitBox
      flattened(UnitBox box, const unsigned int d, const double place)
      {
        box.ends[d].fill(place);
        return box;
      }

      /// Of the two sides of a box in 2D that run in this direction.
      unsigned int
      n_rough_sides(const UnitBox &box, const unsigned int d)
      {
        return std::count_if(
          box.ends[1 - d].begin(), box.ends[1 - d].end(), [&](const double side) {
            return roughness(flattened(box, 1 - d, side)) != 0;
          });
      }

      /// The ends of a line in the direction d, and between them the places where it is rough.
      std::vector<double>
      crossings(const UnitBox     &line,
                const unsigned int d,
                const unsigned int directions = along::space | along::time)
      {
        std::vector<UnitBox> open{line};
        for (double width = line.ends[d][1] - line.ends[d][0];
             width > accuracy_of_crossing && !open.empty() && open.size() <= most_crossings;
             width /= 2)
          {
            halve(open, d);
            open.erase(std::remove_if(open.begin(),
                                      open.end(),
                                      [&](const UnitBox &part) {
                                        return (roughness(part, 0, directions) &
                                                (rough::jump | rough::kink)) == 0;
                                      }),
                       open.end());
          }
        std::vector<double> places(line.ends[d].begin(), line.ends[d].end());
        for (const UnitBox &part : open)
          places.push_back((part.ends[d][0] + part.ends[d][1]) / 2);
        std::sort(places.begin(), places.end());
        places.erase(std::unique(places.begin(), places.end()), places.end());
        return places;
      }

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
  Scrutiny::for_tolerance(const double tolerance, const unsigned int dim)
  {
    if (tolerance == 0)
      return {};
    if (dim == 2)
      return {
        rough::formula,
        std::size_t(std::clamp(usual_boxes_with_lines * std::sqrt(tolerance_of_default / tolerance),
                               usual_boxes_with_lines / 2,
                               most_boxes_with_lines)),
        tolerance,
        true};
    const double usual = double(Scrutiny().most_open_boxes);
    return {rough::formula,
            std::size_t(std::clamp(usual * std::pow(tolerance_of_default / tolerance, 2. / 3),
                                   usual / 4,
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

    // The largest box is cut first. Those that are merely steep, or hold all of a feature, will close by themselves.
    struct Open
    {
      UnitBox      box;
      unsigned int roughness;
      std::size_t  load;
    };
    std::multimap<double, Open, std::greater<>> open;
    std::size_t                                 load = 0;
    const std::size_t most_open = std::min(scrutiny.most_open_boxes, Scrutiny().most_open_boxes);
    const auto        add       = [&](const UnitBox &box, const double volume) {
      const unsigned int roughness = cutter.roughness(box);
      const bool         is_on_border =
        (roughness & rough::at_a_point) != 0 && (!scrutiny.has_lines || cutter.is_crossed(box));
      if (roughness == 0)
        boxes.push_back(box);
      else
        load +=
          open
            .emplace(
              volume,
              Open{box,
                   roughness,
                   is_on_border ? room_for_steepness * Scrutiny().most_open_boxes / most_open : 1})
            ->second.load;
    };

    if (cutter.roughness({}) == 0)
      return {};
    for (const UnitBox &slab : cutter.slabs())
      add(slab,
          std::accumulate(
            slab.ends.begin(), slab.ends.end(), 1., [](const double volume, const auto &ends) {
              return volume * (ends[1] - ends[0]);
            }));
    const std::size_t most_load =
      room_for_steepness * std::max(scrutiny.most_open_boxes, Scrutiny().most_open_boxes);
    while (!open.empty() && load <= most_load && boxes.size() <= 2 * most_load)
      {
        const auto  largest = open.extract(open.begin());
        const Open &entry   = largest.mapped();
        load -= entry.load;
        const std::vector<UnitBox> parts = cutter.parts_of(entry.box);
        if (parts.size() == 1)
          boxes.push_back({entry.box.ends, (entry.roughness & rough::pole) != 0});
        else
          for (const UnitBox &part : parts)
            add(part, largest.key() / double(parts.size()));
      }
    for (const auto &[volume, entry] : open)
      if (scrutiny.has_lines && (entry.roughness & (rough::jump | rough::kink)) != 0)
        cutter.add_lines(boxes, entry.box);
      else
        boxes.push_back(entry.box);
    return boxes;
  }
} // namespace lbrfd

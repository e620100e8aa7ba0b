#pragma once

#include <lbrfd/model/extent.h>

#include <memory>

namespace lbrfd
{
  /// The cells of random sites in a box, which are periodic where it is. Cells of one colour lie far apart.
  class Tessellation
  {
  public:
    /// The interfaces have the profile (1 + tanh(distance / width)) / 2.
    Tessellation(double        seed,
                 unsigned int  n_grains,
                 unsigned int  n_colours,
                 double        width,
                 const Extent &extent);

    /// About 1 in the cells of a colour, and 0 elsewhere. For a direction below 3 it is the slope of that.
    double
    indicator(unsigned int colour, const DataSet::Place &x, unsigned int direction) const;

  private:
    /// That of a grain, or one of its periodic images.
    struct Site
    {
      DataSet::Place place;
      unsigned int   grain;
    };

    void
    fill_buckets(unsigned int n_grains);

    /// The sites that can matter at a point.
    const std::vector<unsigned int> &
    sites_near(const DataSet::Place &x) const;

    void
    choose_colours(unsigned int n_colours);

    const Extent                           extent;
    const double                           width;
    std::vector<Site>                      sites;
    std::vector<unsigned int>              colours;
    std::array<std::size_t, 3>             n_buckets{1, 1, 1};
    std::vector<DataSet::Place>            centres;
    std::vector<std::vector<unsigned int>> buckets;
  };

  /// The user's voronoi(), for one colour.
  class Grains : public NumericFunction
  {
  public:
    Grains(std::shared_ptr<const Tessellation> cells, const unsigned int colour)
      : cells(std::move(cells))
      , colour(colour)
    {
    }

    double
    derivative(const Point &x, const Orders &orders) const override
    {
      return cells->indicator(colour, {x[0], x[1], x[2]}, direction_of(orders));
    }

    Enclosure
    bounds(const Region &, const Orders &orders) const override
    {
      return orders == Orders() ? Enclosure{{0, 1}} : Enclosure();
    }

  private:
    std::shared_ptr<const Tessellation> cells;
    unsigned int                        colour;
  };
} // namespace lbrfd

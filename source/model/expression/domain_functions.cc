#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/domain_functions.h>
#include <lbrfd/model/expression/random.h>
#include <lbrfd/model/variables.h>
#include <lbrfd/model/voronoi.h>

#include <boost/format.hpp>

namespace lbrfd::symbolic
{
  namespace
  {
    /// The work of a tessellation grows as the square of this.
    constexpr unsigned int most_grains = 2000;

    double
    constant_argument(const ex &argument, const std::string &noun)
    {
      if (!is_constant(argument))
        throw InputError("the " + noun + " must be a constant");
      return value(argument);
    }

    double
    positive_argument(const ex &argument, const std::string &noun)
    {
      if (!(constant_argument(argument, noun) > 0))
        throw InputError("the " + noun + " must be positive");
      return value(argument);
    }

    unsigned int
    count_argument(const ex &argument, const std::string &noun, const unsigned int most)
    {
      const double count = constant_argument(argument, noun);
      if (!(count >= 1 && count <= most && count == std::round(count)))
        throw InputError("the " + noun + " must be a whole number from 1 to " +
                         std::to_string(most));
      return static_cast<unsigned int>(count);
    }

    ex
    random_of(const GiNaC::exvector &arguments, const RandomSetting &setting)
    {
      return random_function(RandomFunction(
        arguments.empty() ? 0 : constant_argument(arguments[0], "seed"),
        0,
        arguments.size() < 2 ? setting.length : positive_argument(arguments[1], "length"),
        setting.extent()));
    }

    ex
    noise_of(const GiNaC::exvector &arguments, const RandomSetting &setting)
    {
      return noise_function({constant_argument(arguments[0], "seed"),
                             0,
                             positive_argument(arguments[1], "length"),
                             positive_argument(arguments[2], "duration"),
                             setting.extent()});
    }

    /// voronoi(seed, grains, colours, colour, width)
    ex
    voronoi_of(const GiNaC::exvector &arguments, const RandomSetting &setting)
    {
      const double seed            = constant_argument(arguments[0], "seed"),
                   width           = positive_argument(arguments[4], "width");
      const unsigned int n_grains  = count_argument(arguments[1], "number of grains", most_grains),
                         n_colours = count_argument(arguments[2], "number of colours", most_grains),
                         colour    = count_argument(arguments[3], "colour", n_colours);
      const Extent extent          = setting.extent();

      // The fields of a family ask for the same cells one after another.
      const auto key = std::tuple(seed,
                                  n_grains,
                                  n_colours,
                                  width,
                                  extent.lower,
                                  extent.upper,
                                  extent.dimension,
                                  extent.periodic_directions);
      static std::map<std::remove_const_t<decltype(key)>, std::shared_ptr<const Tessellation>>
        latest;
      if (latest.count(key) == 0)
        latest = {{key, std::make_shared<Tessellation>(seed, n_grains, n_colours, width, extent)}};
      return look_up({(boost::format("voronoi(%g, %d, %d, %d, %g)") % seed % n_grains % n_colours %
                       colour % width)
                        .str(),
                      std::make_shared<Grains>(latest.at(key), colour - 1)},
                     coordinates(extent.dimension));
    }

    /// To a point, or to the nearest of its periodic images.
    ex
    distance_of(const GiNaC::exvector &point, const RandomSetting &setting)
    {
      const Extent extent = setting.extent();
      if (point.size() != extent.dimension)
        throw InputError("'distance' takes the " + std::to_string(extent.dimension) +
                         " coordinate(s) of a point");
      ex square = 0;
      for (unsigned int d = 0; d < extent.dimension; ++d)
        {
          const ex offset = coordinates(extent.dimension)[d] - point[d],
                   period = exact(extent.length(d));
          if (extent.periodic_directions.count(d) == 0)
            square += power(offset, 2);
          else
            {
              const ex within =
                offset +
                period * call(Operation::floor, (point[d] - exact(extent.lower[d])) / period);
              square +=
                call(Operation::min,
                     power(within, 2),
                     call(Operation::min, power(within - period, 2), power(within + period, 2)));
            }
        }
      return power(square, GiNaC::numeric(1, 2));
    }
  } // namespace

  std::map<std::string, Function>
  domain_functions(const RandomSetting &setting)
  {
    const auto with_setting = [&](ex (*build)(const GiNaC::exvector &, const RandomSetting &)) {
      return
        [&setting, build](const GiNaC::exvector &arguments) { return build(arguments, setting); };
    };
    return {{"random", {0, with_setting(random_of), 2}},
            {"noise", {3, with_setting(noise_of)}},
            {"voronoi", {5, with_setting(voronoi_of)}},
            {"distance", {1, with_setting(distance_of), 2}}};
  }

  Function
  uniform_function()
  {
    return {1, [](const GiNaC::exvector &arguments) {
              return exact(RandomNumbers(constant_argument(arguments[0], "seed"), 0)(0));
            }};
  }
} // namespace lbrfd::symbolic

#include <lbrfd/driver/accuracy/numerics.h>
#include <lbrfd/driver/reading/outline.h>
#include <lbrfd/model/waves.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// By dimension: the fewest cells across a domain, and the greatest degree that still pays.
    constexpr std::array<double, 3>       cells_across     = {6, 4, 3};
    constexpr std::array<unsigned int, 3> greatest_degrees = {8, 8, 7};

    /// Where a coefficient vanishes in a part of a cell, higher degrees grow spikes there, and the steps collapse.
    constexpr unsigned int greatest_degree_if_degenerate = 5;

    /// These give the coarsest ball, a core in six curved cells.
    constexpr unsigned int cells_across_solid_ball = 2;

    /// A long thin box has at most so many times more cells along it.
    constexpr double longest_aspect = 16;

    /// The degree is the number of digits plus the first number, and at least the second, so that a
    /// companion can have two less. Transforms make it so cheap that patterns on a box get the third on top.
    constexpr double degree_over_digits = 2, least_first_degree = 4, raise_with_transforms = 3;

    /// On PFHub 1b, so many degrees for each shortest growing wave give the accuracy below.
    constexpr double degrees_per_wave = 11.7, accuracy_of_those = 1e-3;

    /// The cells of a file may be larger than that by this factor.
    constexpr double slack_of_cells = 1.15;

    /// A mode needs about so many degrees for each half wave.
    constexpr double degrees_per_mode = 3;

    /// The first attempt has at most so many unknowns in a field. It may show that the mesh should be graded.
    constexpr double most_first_unknowns = 3e5;

    /// By dimension: nuclei start on a graded mesh if a uniform one would have more unknowns in a field.
    constexpr std::array<double, 3> unknowns_to_grade_nuclei = {1e3, 1e5, 1e5};

    /// Their degree is higher by the first number, so that the companion follows an interface too. The tolerance of their mesh is the second
    /// share of the accuracy, and less as the flat part weighs in the norm of a field. A nucleus is at least so many shortest waves wide.
    constexpr double raise_for_nuclei = 2, share_for_nuclei = 0.1, waves_in_a_nucleus = 2;

    /// The tolerances of the steps and of the data, over the accuracy.
    constexpr double share_for_steps = 0.7, share_for_data = 0.1;

    std::string
    two_digits(const double number)
    {
      return (boost::format("%.2g") % number).str();
    }

    /// Cells of about this size in each direction.
    std::vector<unsigned int>
    cells_of_size(const RunInput &input, const Extent &extent, const double size)
    {
      std::vector<unsigned int> n_cells;
      for (unsigned int d = 0; d < input.dimension; ++d)
        n_cells.push_back(
          static_cast<unsigned int>(std::max(std::ceil(extent.length(d) / size - 1e-9),
                                             extent.periodic_directions.count(d) > 0 ? 3. : 2.)));
      if (input.mesh.shape == Shape::ball)
        n_cells.assign(n_cells.size(), *std::max_element(n_cells.begin(), n_cells.end()));
      return n_cells;
    }
  } // namespace

  Settings
  Numerics::entries(const RunInput &input) const
  {
    Settings all{{"Accuracy", "auto"}};
    if (input.accuracy.of_space)
      {
        std::vector<std::string> counts;
        for (const unsigned int n : n_cells)
          counts.push_back(std::to_string(n));
        if (input.mesh.shape != Shape::file)
          all.emplace_back("Mesh/Cells", boost::join(counts, ", "));
        all.insert(all.end(),
                   {{"Mesh/Refinements", std::to_string(n_refinements)},
                    {"Space/Degree", std::to_string(degree)},
                    {"Space/Tolerance", two_digits(space_tolerance)},
                    {"Space/Data tolerance", two_digits(data_tolerance)}});
      }
    if (input.accuracy.of_time)
      all.insert(all.end(),
                 {{"Time/Tolerance", two_digits(time_tolerance)}, {"Time/Follow data", "yes"}});
    if (input.accuracy.of_time && !input.accuracy.has_scheme)
      all.emplace_back("Time/Scheme", "lbrfd");
    return all;
  }

  bool
  is_degenerate(const RunInput &input)
  {
    return input.dimension > 1 &&
           starts_degenerate(input.model, *input.system, outline_of(input).extent);
  }

  unsigned int
  greatest_degree(const RunInput &input)
  {
    const unsigned int usual = greatest_degrees.at(input.dimension - 1);
    return is_degenerate(input) ? std::min(usual, greatest_degree_if_degenerate) : usual;
  }

  std::vector<unsigned int>
  least_cells(const RunInput &input)
  {
    if (input.accuracy.has_cells || input.mesh.shape == Shape::file)
      return input.mesh.n_cells;
    const Extent extent   = outline_of(input).extent;
    double       shortest = HUGE_VAL, longest = 0;
    for (unsigned int d = 0; d < input.dimension; ++d)
      std::tie(shortest, longest) =
        std::pair(std::min(shortest, extent.length(d)), std::max(longest, extent.length(d)));
    const double n = cells_across[input.dimension - 1];
    if (input.mesh.shape == Shape::ball && input.dimension == 3)
      return std::vector<unsigned int>(input.dimension, cells_across_solid_ball);
    return cells_of_size(
      input, extent, std::clamp(shortest / 2, longest / n / longest_aspect, longest / n));
  }

  Numerics
  first_numerics(const RunInput &input)
  {
    const double asked = input.accuracy.asked, dim = input.dimension;
    Numerics     numerics{input.mesh.n_cells,
                      input.mesh.n_refinements,
                      input.degree,
                      0,
                      std::max(share_for_data * asked, finest_tolerance),
                      std::max(share_for_steps * asked, finest_tolerance)};
    if (!input.accuracy.of_space)
      return numerics;

    const Outline outline = outline_of(input);
    const Extent &extent  = outline.extent;
    double        volume  = 1;
    for (unsigned int d = 0; d < input.dimension; ++d)
      volume *= extent.length(d);
    const double wave          = input.analysis == Analysis::modes ?
                                   HUGE_VAL :
                                   shortest_growing_wave(input.model, *input.system, extent),
                 width         = std::pow(volume, 1 / dim);
    const bool is_box          = input.mesh.shape == Shape::box && !input.mesh.simplex,
               is_curved_solid = dim == 3 && !is_box;
    const double wanted        = std::round(-std::log10(asked)) + degree_over_digits +
                          (input.model.is_plate() ? 1 : 0) - (is_curved_solid ? 1 : 0);
    const auto choose_degree = [&](const double raise) {
      if (!input.accuracy.has_degree)
        numerics.degree = static_cast<unsigned int>(
          std::clamp<double>(wanted + raise, least_first_degree, greatest_degree(input)));
    };
    const auto size_for_degree = [&](const double k) {
      return k * wave / degrees_per_wave *
             std::pow(asked / accuracy_of_those, 1 / std::max(k - 1, 2.));
    };
    const bool has_pattern = dim > 1 && wave < width / 2;
    choose_degree(is_box && has_pattern ? raise_with_transforms : 0);

    // The cells of a file can only be halved, so the degree must fit them.
    if (input.mesh.shape == Shape::file && dim == 2 && has_pattern && !input.accuracy.has_degree)
      {
        double cell_size = outline.cell_size / std::exp2(numerics.n_refinements);
        for (const double largest = slack_of_cells * size_for_degree(greatest_degree(input));
             cell_size > largest;)
          cell_size /= 2;
        while (cell_size > slack_of_cells * size_for_degree(numerics.degree))
          ++numerics.degree;
      }

    const double k        = numerics.degree,
                 per_cell = std::tgamma(k + dim + 1) / std::tgamma(k + 1) / std::tgamma(dim + 1);
    double size           = size_for_degree(k);
    if (input.analysis == Analysis::modes)
      size = width * std::max(k - 2, 1.) / degrees_per_mode / std::pow(input.n_modes, 1 / dim);
    if (volume * per_cell / std::pow(size, dim) > unknowns_to_grade_nuclei[input.dimension - 1] &&
        input.analysis != Analysis::modes)
      if (const std::optional<Nuclei> nuclei = find_nuclei(input.model, extent);
          nuclei && nuclei->are_few)
        {
          const double weight =
            std::sqrt(std::max(nuclei->share, std::pow(waves_in_a_nucleus * wave / width, dim)));
          choose_degree(raise_for_nuclei);
          numerics.n_cells         = least_cells(input);
          numerics.space_tolerance = std::max(share_for_nuclei * weight * asked, finest_tolerance);

          // The steps usually do better than their tolerance.
          numerics.time_tolerance =
            std::max(std::sqrt(weight) * numerics.time_tolerance,
                     std::min(numerics.time_tolerance, finest_nonlinear_tolerance));
          return numerics;
        }
    size = std::max(size, std::pow(volume * per_cell / most_first_unknowns, 1 / dim));

    if (input.mesh.shape == Shape::file)
      numerics.n_refinements = static_cast<unsigned int>(
        std::max<double>(numerics.n_refinements,
                         dim == 2 && has_pattern ?
                           std::ceil(std::log2(outline.cell_size / (slack_of_cells * size))) :
                           std::floor(std::log2(outline.cell_size / size))));
    else
      {
        numerics.n_cells = least_cells(input);
        const std::vector<unsigned int> needed =
          cells_of_size(input, extent, size * std::exp2(numerics.n_refinements));
        for (unsigned int d = 0; d < input.dimension && std::isfinite(size); ++d)
          numerics.n_cells[d] = std::max(numerics.n_cells[d], needed[d]);
      }
    return numerics;
  }
} // namespace lbrfd

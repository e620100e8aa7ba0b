#include <lbrfd/output/report/convergence.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace lbrfd::report
{
  namespace
  {
    constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

    /// Radau IIA has order 5, but in a stiff problem only its stage order, 3, plus one.
    constexpr double radau_order = 4;

    bool
    is_refined(const std::string &key, const Direction direction)
    {
      const bool in_space = key == "Mesh/Cells" || key == "Mesh/Refinements";
      const bool in_time  = key == "Time/Steps";
      return direction == Direction::none || (in_space && direction != Direction::time) ||
             (in_time && direction != Direction::space);
    }

    /// The varied keys of a run that do, or do not, change along the direction.
    Settings
    select(const StudyRun &run, const Direction direction, const bool refined)
    {
      Settings selection;
      for (const auto &entry : run.varied)
        if (is_refined(entry.first, direction) == refined)
          selection.push_back(entry);
      return selection;
    }

    Sweep
    group(const std::vector<StudyRun> &runs, const Direction direction)
    {
      Sweep sweep{direction, {}, {}};
      if (!runs.empty())
        for (const auto &entry : select(runs[0], direction, true))
          sweep.keys.push_back(entry.first);

      for (std::size_t i = 0; i < runs.size(); ++i)
        {
          const Settings shared = select(runs[i], direction, false);
          auto           series = std::find_if(
            sweep.series.begin(), sweep.series.end(), [&](auto &s) { return s.shared == shared; });
          if (series == sweep.series.end())
            series = sweep.series.insert(series, {shared, {}});
          series->levels.push_back(
            {i, direction == Direction::time ? runs[i].step_size : runs[i].mesh_size, {}});
        }
      return sweep;
    }

    /// The number of different meshes, or of different step counts, in a series.
    std::size_t
    n_distinct(const std::vector<StudyRun> &runs, const Series &series, const Direction direction)
    {
      std::set<Settings> values;
      for (const Level &level : series.levels)
        values.insert(select(runs[level.run], direction, true));
      return values.size();
    }

    std::vector<Direction>
    find_directions(const std::vector<StudyRun> &runs)
    {
      const auto varies = [&](const Sweep &sweep, const Direction direction) {
        return std::any_of(sweep.series.begin(), sweep.series.end(), [&](const Series &series) {
          return n_distinct(runs, series, direction) > 1;
        });
      };

      // The lists advance together if the steps vary, but never on one mesh.
      const bool in_time = varies(group(runs, Direction::time), Direction::time);
      if (!in_time && varies(group(runs, Direction::both), Direction::time))
        return {Direction::both};

      std::vector<Direction> directions;
      if (varies(group(runs, Direction::space), Direction::space))
        directions.push_back(Direction::space);
      if (in_time)
        directions.push_back(Direction::time);
      if (directions.empty())
        directions.push_back(Direction::none);
      return directions;
    }

    double
    order_in_space(const StudyRun &run, const std::string &norm)
    {
      // No error of a plate falls faster than the square of that in its curvature.
      return std::min(run.degree + (norm == "marching_energy" ? 0. : 1.),
                      run.is_plate ? 2. * run.degree - 2 : HUGE_VAL);
    }

    double
    order_in_time(const StudyRun &run, const std::string &norm)
    {
      if (run.scheme_order == 0)
        return unknown;
      if (norm != "startup_l2")
        return run.scheme_order;
      if (run.startup == "exact")
        return unknown;
      return run.startup == "radau" ? radau_order : run.scheme_order + 1;
    }

    double
    expected_order(const StudyRun    &coarse,
                   const StudyRun    &fine,
                   const std::string &norm,
                   const Direction    direction)
    {
      if (direction == Direction::time)
        return order_in_time(fine, norm);

      // With tau ~ h^s, the error of the time scheme falls like h^(p s).
      const double s =
        std::log(coarse.step_size / fine.step_size) / std::log(coarse.mesh_size / fine.mesh_size);
      return direction == Direction::both && s > 1e-9 ?
               std::fmin(order_in_space(fine, norm), s * order_in_time(fine, norm)) :
               order_in_space(fine, norm);
    }

    bool
    is_well_below(const double order, const double expected)
    {
      return order < expected - std::max(0.3, 0.15 * expected);
    }

    Cause
    diagnose(const Measurement &measurement,
             const StudyRun    &run,
             const std::string &norm,
             const Direction    direction,
             const bool         recovers)
    {
      if (!is_well_below(measurement.order, measurement.expected))
        return Cause::none;
      if (recovers)
        return Cause::too_coarse;

      // The conditioning costs about five digits, and a derivative in the norm two more.
      const double solution = number_at(run.summary, "/final/l2_norm");
      if (measurement.error <
          (norm == "marching_energy" ? 1e-9 : 1e-11) * (solution > 0 ? solution : 1))
        return Cause::round_off;

      if (direction == Direction::time)
        return run.startup == "radau" && !is_well_below(measurement.order, radau_order) ?
                 Cause::radau_startup :
                 Cause::space_error;
      const bool has_time_error = !std::isnan(order_in_time(run, norm));
      return direction == Direction::space && has_time_error ? Cause::time_error :
                                                               Cause::rough_solution;
    }

    /// Fills in the errors in one norm, and the order of each against the next coarser one.
    void
    measure(const std::vector<StudyRun> &runs,
            const Direction              direction,
            const std::size_t            n,
            std::vector<Level>          &levels)
    {
      const std::string norm = error_norms[n].key;
      for (auto fine = levels.begin(); fine != levels.end(); ++fine)
        {
          Measurement &measurement = fine->norms[n];
          if (status(runs[fine->run].summary) == "finished")
            measurement.error = number_at(runs[fine->run].summary, "/errors/" + norm);

          const auto coarse =
            std::find_if(std::reverse_iterator(fine), levels.rend(), [&](const Level &level) {
              return level.size > fine->size * (1 + 1e-9) && level.norms[n].error > 0;
            });
          if (direction == Direction::none || !(measurement.error > 0) || coarse == levels.rend())
            continue;
          measurement.order = std::log(coarse->norms[n].error / measurement.error) /
                              std::log(coarse->size / fine->size);
          measurement.expected =
            expected_order(runs[coarse->run], runs[fine->run], norm, direction);
        }

      // An order that recovers on finer levels is not held back by another error.
      double best_finer_order = unknown;
      for (auto level = levels.rbegin(); level != levels.rend(); ++level)
        {
          Measurement &measurement = level->norms[n];
          const bool   recovers =
            !std::isnan(best_finer_order) && !is_well_below(best_finer_order, measurement.expected);
          measurement.cause = diagnose(measurement, runs[level->run], norm, direction, recovers);
          best_finer_order  = std::fmax(best_finer_order, measurement.order);
        }
    }
  } // namespace

  std::string
  explanation(const Cause cause)
  {
    switch (cause)
      {
        case Cause::round_off:
          return "the error is near round-off";
        case Cause::too_coarse:
          return "these runs are too coarse, since finer ones reach it";
        case Cause::time_error:
          return "the time error probably dominates; take more steps. If that does not help, look "
                 "at the penalties and the smoothness of the solution";
        case Cause::space_error:
          return "the space error probably dominates; refine the mesh or raise the degree";
        case Cause::radau_startup:
          return "the Radau startup has order 4 in stiff problems; use the coupled startup";
        case Cause::rough_solution:
          return "the mesh may be too coarse, the solution not smooth, or a penalty unsuitable";
        case Cause::none:
          break;
      }
    return "";
  }

  std::vector<Sweep>
  find_sweeps(const std::vector<StudyRun> &runs)
  {
    const auto rank = [&](const Level &level) {
      return status(runs[level.run].summary) == "finished" && level.size > 0 ? level.size : 0;
    };

    std::vector<Sweep> sweeps;
    for (const Direction direction : find_directions(runs))
      for (Series &series : sweeps.emplace_back(group(runs, direction)).series)
        {
          if (direction != Direction::none)
            std::stable_sort(series.levels.begin(), series.levels.end(), [&](auto &a, auto &b) {
              return rank(a) > rank(b);
            });
          for (std::size_t n = 0; n < error_norms.size(); ++n)
            measure(runs, direction, n, series.levels);
        }
    return sweeps;
  }
} // namespace lbrfd::report

#include <lbrfd/driver/accuracy/finer_mesh.h>
#include <lbrfd/driver/accuracy/search.h>
#include <lbrfd/driver/machine/resources.h>
#include <lbrfd/exceptions.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// The next attempt aims at this share of the accuracy, so that one is usually enough.
    constexpr double aimed_share = 0.6;

    /// An error predicts a gain within these. The third is for one that has no order, or for none at all.
    constexpr double least_gain = 2, greatest_gain = 100, blind_gain = 16;

    /// The mesh is not at fault if its local error is below the first share of the whole, and the steps are
    /// not if it is above the second.
    constexpr double share_if_mesh_is_fine = 0.01, share_if_steps_are_fine = 0.5;

    /// Nor do the steps explain an energy, an extreme or a moment that errs this much more than the fields.
    constexpr double excess_of_local_figure = 10;

    /// An attempt does clearly better if its error falls by the first factor, or its results hold for the second
    /// factor longer.
    constexpr double clear_gain = 1.5, clearly_longer = 1.03;

    /// So many attempts in a row may fail to, or fewer if the error is so small that round-off may be the cause.
    constexpr unsigned int most_stalled = 4, most_stalled_near_round_off = 2, most_attempts = 20;
    constexpr double       near_round_off = 1e-6;

    /// A figure has no limit if so many finer meshes have not divided its absolute error by the first factor, but that of the fields by the second.
    constexpr std::size_t meshes_to_settle = 2;
    constexpr double      gain_if_settling = 2, gain_of_fields = 300;

    /// An error this much larger than what mesh and steps add has been amplified. Beyond the second multiple of
    /// the accuracy or the third number it is taken for chaos, and gets about the fourth in unknowns times steps,
    /// which is a minute or two, or the fifth multiple of the first attempt.
    constexpr double least_amplification = 20, chaotic_multiple = 100, chaotic_error = 0.03,
                     work_for_chaos = 1e8, multiple_for_chaos = 4;

    /// A step that factors its Laplacians anew, as for a coefficient that vanishes, counts so many times.
    constexpr double price_if_degenerate = 10;

    /// A run that fails again, within this share of the time of the first failure or of its last accurate result, has met a real obstacle.
    constexpr double      same_failure  = 0.02;
    constexpr std::size_t most_failures = 4;

    /// An estimate that has fallen to the first share tells by what factor it is too small, up to the second. The third is a margin on that.
    constexpr double least_fall = 0.9, greatest_understatement = 5, margin_on_understatement = 1.1;

    /// The companion takes this share of the memory on top.
    constexpr double memory_of_companion = 0.6;

    /// From so many unknowns on, attempts are dear enough to trust their trend.
    constexpr double unknowns_for_trend = 2e5;

    bool
    fits_in_memory(const Setup &on_mesh, const unsigned int degree, const double factor_on_cells)
    {
      RunInput input  = on_mesh.input;
      Domain   domain = on_mesh.domain;
      input.degree    = degree;
      domain.size.n_cells *= factor_on_cells;
      domain.memory.value /= 1 + memory_of_companion;
      try
        {
          make_plan(input, domain, on_mesh.plan.transforms, on_mesh.space().layout.ranks);
          return true;
        }
      catch (const InputError &)
        {
          return false;
        }
    }

    std::string
    describe_worst(const Findings &found, const RunInput &input)
    {
      return (boost::format("%s has an error of about %.1e") % found.worst % found.error).str() +
             (input.analysis == Analysis::transient ?
                (boost::format(" near t = %.6g") % found.time_of_worst).str() :
                "");
    }

    /**
     * At a singular point a figure gains less from the degree than its estimate presumes. But that stays a fixed
     * share of its error, which shows in how the two have changed since an attempt on a coarser mesh.
     */
    Findings
    with_slow_figures(Findings findings, const Findings &coarser)
    {
      for (const auto &[name, figure] : findings.figures)
        if (const auto before = coarser.figures.find(name);
            before != coarser.figures.end() && figure.error > 0 &&
            figure.error < least_fall * before->second.error)
          {
            const double understatement = std::abs(figure.value - before->second.value) /
                                          figure.scale / (before->second.error - figure.error),
                         error =
                           figure.error * std::clamp(margin_on_understatement * understatement,
                                                     1.,
                                                     greatest_understatement);

            if (error > findings.error)
              std::tie(findings.worst, findings.error) = std::tie(name, error);
          }
      return findings;
    }

    /// What the mesh misses of the data is missed by both solutions.
    Findings
    with_data_error(Findings findings, const Setup &on_mesh)
    {
      if (const double error = std::min(on_mesh.domain.data_error, 1.);
          on_mesh.input.accuracy.of_space &&
          error > std::max(findings.error, on_mesh.input.accuracy.asked))
        std::tie(findings.worst, findings.error, findings.until) =
          std::tuple("a coefficient or a boundary datum on the mesh", error, -1);
      return findings;
    }
  } // namespace

  Search::Search(const RunInput &input, const Json &saved)
    : input(input)
  {
    if (saved.is_null())
      state.numerics = first_numerics(input);
    else
      nlohmann::json(saved).get_to(state);
  }

  Findings
  Search::corrected(Findings findings, const Setup &on_mesh) const
  {
    const auto coarser =
      std::find_if(state.attempts.rbegin(), state.attempts.rend(), [&](const Attempt &attempt) {
        return attempt.n_unknowns < on_mesh.n_unknowns();
      });
    if (input.analysis != Analysis::transient && coarser != state.attempts.rend() &&
        coarser->numerics.degree == state.numerics.degree)
      findings = with_slow_figures(std::move(findings), coarser->findings);
    return with_data_error(std::move(findings), on_mesh);
  }

  Json
  Search::save() const
  {
    return nlohmann::json(state);
  }

  bool
  Search::is_wasteful(const Findings &at_start, const Setup &on_mesh) const
  {
    return input.accuracy.of_space && !state.is_last && state.attempts.empty() &&
           should_start_graded(at_start, input, on_mesh);
  }

  bool
  Search::is_amplified(const Findings &findings, const Numerics &used) const
  {
    return input.analysis == Analysis::transient && !findings.has_failed && findings.until > 0 &&
           findings.field_error >
             std::min(chaotic_multiple * input.accuracy.asked, chaotic_error) &&
           findings.field_error >
             least_amplification * (input.accuracy.of_time ? used.time_tolerance : 0) &&
           findings.field_error > least_amplification * findings.local_error;
  }

  unsigned int
  Search::n_stalled() const
  {
    unsigned int count       = 0;
    double       least_error = HUGE_VAL, longest = 0;
    bool         has_completed = false;
    for (const Attempt &attempt : state.attempts)
      {
        const Findings &found      = attempt.findings;
        const double    lasted     = std::max(found.until, found.is_complete ? 0 : found.time);
        const bool      has_lasted = lasted > clearly_longer * longest;

        // An error counts only beside those of attempts that have come as far.
        if ((has_lasted && !found.is_complete) ||
            (found.is_complete && !std::exchange(has_completed, true)))
          least_error = HUGE_VAL;
        const bool has_gained =
          (found.is_complete || found.time == 0) && clear_gain * found.error < least_error;
        count       = has_gained || has_lasted ? 0 : count + 1;
        least_error = has_gained ? found.error : least_error;
        longest     = std::max(longest, lasted);
      }
    return count;
  }

  bool
  Search::withhold_unsettled()
  {
    std::vector<const Findings *> series;
    for (const Attempt &attempt : state.attempts)
      if (attempt.findings.is_complete && attempt.has_new_mesh)
        series.push_back(&attempt.findings);
    Findings &latest = state.attempts.back().findings;
    if (!input.accuracy.of_space || series.size() <= meshes_to_settle || series.back() != &latest ||
        latest.field_error > input.accuracy.asked)
      return false;

    // Those meshes must have done much for the fields.
    const auto is_much_coarser = [&](const Findings *found) {
      return found->local_error > gain_of_fields * latest.local_error;
    };
    const auto coarser =
      std::find_if(series.rbegin() + meshes_to_settle, series.rend(), is_much_coarser);
    if (coarser == series.rend())
      return false;
    const std::size_t n_before = state.withheld.size();
    for (const auto &named : latest.figures)
      {
        const Findings::Figure &figure         = named.second;
        const auto              was_much_worse = [&](const Findings *found) {
          const auto earlier = found->figures.find(named.first);
          return earlier == found->figures.end() ||
                 earlier->second.error * earlier->second.scale >
                   gain_if_settling * figure.error * figure.scale;
        };
        if (figure.may_be_infinite &&
            figure.error > std::max(input.accuracy.asked, near_round_off) &&
            std::none_of(series.rbegin() + 1, coarser + 1, was_much_worse))
          state.withheld.insert(named.first);
      }
    return state.withheld.size() > n_before;
  }

  std::optional<Numerics>
  Search::next_numerics(const Setup &on_mesh)
  {
    const Attempt  &latest  = state.attempts.back();
    const Findings &found   = latest.findings;
    const Attempt  *before  = state.attempts.size() > 1 ? &state.attempts.rbegin()[1] : nullptr;
    const double    asked   = input.accuracy.asked;
    const auto      give_up = [&](const std::string &obstacle) {
      state.obstacle = obstacle;
      return std::nullopt;
    };

    // Only its data can make a linear problem fail.
    if (found.has_failed && found.worst.empty() && input.system->is_affine)
      return give_up("the data allow no solution");
    const auto has_failed = [](const Attempt &attempt) { return attempt.findings.has_failed; };
    if (found.has_failed &&
        ((before != nullptr && has_failed(*before) &&
          std::min(std::abs(before->findings.time - found.time), found.time - found.until) <=
            same_failure * found.time &&
          found.worst.empty() && before->findings.worst.empty()) ||
         std::size_t(std::count_if(state.attempts.begin(), state.attempts.end(), has_failed)) >=
           most_failures))
      return give_up("the second solution that checks it has failed");
    if (withhold_unsettled())
      return state.numerics;
    const unsigned int stalled = n_stalled();
    if (stalled >= (found.error < near_round_off ? most_stalled_near_round_off : most_stalled) ||
        state.attempts.size() >= most_attempts)
      return give_up(found.error < near_round_off ? "round-off allows no more" :
                                                    "finer meshes and steps have not lessened it");

    const bool may_be_of_steps = input.analysis == Analysis::transient && input.accuracy.of_time &&
                                 found.local_error < share_if_mesh_is_fine * found.field_error;
    const bool is_local = found.worst_may_be_infinite() &&
                          found.error > excess_of_local_figure * found.field_error &&
                          !may_be_of_steps;
    const double gain =
      std::clamp(found.error / (aimed_share * asked),
                 found.has_failed || stalled > 0 ? blind_gain : least_gain,
                 found.has_failed || (is_local && stalled > 0) ? blind_gain : greatest_gain);
    const bool knows_cause =
      stalled == 0 && !found.has_failed && input.accuracy.of_space && input.accuracy.of_time;
    const bool steps_are_fine =
      found.n_steps == 0 ||
      (is_local && input.accuracy.of_space && found.field_error < asked && stalled == 0) ||
      (knows_cause &&
       (is_local || found.local_error > share_if_steps_are_fine * found.field_error));
    const bool mesh_is_fine = knows_cause && !steps_are_fine &&
                              found.local_error < share_if_mesh_is_fine * found.field_error &&
                              !is_amplified(found, latest.numerics);

    Numerics next = input.accuracy.of_space && !mesh_is_fine ?
                      with_finer_mesh(state.attempts, gain, input, on_mesh) :
                      state.numerics;

    if (input.accuracy.of_time && !steps_are_fine)
      next.time_tolerance =
        std::clamp(input.system->is_affine ? finest_tolerance : finest_nonlinear_tolerance,
                   next.time_tolerance / gain,
                   next.time_tolerance);

    // Shorter steps alone have not helped, so the earlier ones will do.
    const bool has_spared_mesh = input.accuracy.of_space && !latest.has_new_mesh;
    if (has_spared_mesh && before != nullptr && !mesh_is_fine && !found.has_failed &&
        !before->findings.has_failed && clear_gain * found.error > before->findings.error &&
        found.time < clear_gain * before->findings.time)
      next.time_tolerance = before->numerics.time_tolerance;
    if (next.entries(input) == state.numerics.entries(input))
      return give_up("round-off allows no more");

    // Once attempts are dear, their trend says what the whole gain would take.
    const double more_cells   = factor_on_cells(state.numerics, next);
    double       needed_cells = more_cells;
    if (before != nullptr && latest.n_unknowns > unknowns_for_trend && found.is_complete &&
        before->findings.is_complete && latest.has_new_mesh && before->findings.error > found.error)
      needed_cells = std::max(more_cells,
                              std::pow(found.error / asked,
                                       std::log(latest.n_unknowns / before->n_unknowns) /
                                         std::log(before->findings.error / found.error)));
    else if (input.accuracy.of_space && !mesh_is_fine && next.space_tolerance == 0 &&
             found.error < unresolved_error)
      needed_cells =
        std::max(more_cells, std::pow(found.error / asked, input.dimension / (next.degree + 1.)));

    // What the cells miss of a jump along a curve falls only as their size.
    if (input.accuracy.of_space)
      needed_cells =
        std::max(needed_cells, std::pow(on_mesh.domain.data_error / asked, input.dimension - 1));
    if (!fits_in_memory(on_mesh, next.degree, needed_cells))
      return give_up("a mesh that would do needs more than the " +
                     describe_bytes(on_mesh.domain.memory.value) + " of memory that " +
                     on_mesh.domain.memory.origin + " leaves");

    const auto work_of = [&](const Attempt &attempt) {
      return attempt.n_unknowns * attempt.findings.n_steps * input.time.end / attempt.findings.time;
    };
    const auto first_under_way =
      std::find_if(state.attempts.begin(), state.attempts.end(), [](const Attempt &attempt) {
        return attempt.findings.time > 0;
      });
    const double more_work = factor_on_unknowns(state.numerics, next, on_mesh) *
                             std::pow(state.numerics.time_tolerance / next.time_tolerance,
                                      1. / on_mesh.input.time.scheme.order());

    const double price = is_degenerate(input) ? price_if_degenerate : 1;

    // A front that the mesh pins looks like chaos too.
    if (is_amplified(found, latest.numerics) && !has_spared_mesh &&
        more_work * work_of(latest) >
          std::max(work_for_chaos / price, multiple_for_chaos * work_of(*first_under_way)))
      return give_up("finer ones would take too long");
    return next;
  }

  std::optional<std::string>
  Search::reason_to_repeat(const Findings &given, const Setup &on_mesh)
  {
    if (state.is_last)
      return {};
    const Findings found = corrected(given, on_mesh);
    if (!found.is_complete && !found.has_failed && found.n_steps == 0 &&
        is_wasteful(found, on_mesh))
      {
        state.attempts.push_back({state.numerics, found, on_mesh.n_unknowns()});
        state.numerics = with_graded_start(state.numerics, input);
        return "The solution has its detail in few places, so the mesh will follow it.";
      }

    if (found.error > input.accuracy.asked || found.has_failed)
      {
        Numerics previous = state.attempts.empty() ? Numerics() : state.attempts.back().numerics;
        previous.time_tolerance = state.numerics.time_tolerance;
        state.attempts.push_back({state.numerics,
                                  found,
                                  on_mesh.n_unknowns(),
                                  previous.entries(input) != state.numerics.entries(input)});
        if (const std::optional<Numerics> next = next_numerics(on_mesh))
          {
            state.numerics = *next;
            return found.has_failed ?
                     std::string("A solution has failed, so the next attempt is finer.") :
                     "So far " + describe_worst(found, input) + ", so the next attempt is finer.";
          }

        // Round-off may have made the later attempts worse.
        const auto error_of = [](const Attempt &attempt) {
          return attempt.findings.is_complete ? attempt.findings.error : HUGE_VAL;
        };
        const Attempt &best = *std::min_element(
          state.attempts.begin(), state.attempts.end(), [&](const Attempt &a, const Attempt &b) {
            return error_of(a) < error_of(b);
          });
        if (!found.has_failed && !is_amplified(found, state.numerics) &&
            clear_gain * error_of(best) < found.error)
          {
            state.numerics = best.numerics;
            state.is_last  = true;
            return "The best attempt is repeated.";
          }
      }

    // Code in C++ that observes a run must not see the attempts that are given up.
    state.is_last = true;
    return input.hooks.observe && input.analysis == Analysis::transient ?
             std::optional<std::string>("The last attempt is repeated for the observer.") :
             std::nullopt;
  }

  std::optional<std::string>
  Search::conclude(Findings found, const Setup &on_mesh, Json &summary, const Warn &warn) const
  {
    found                    = corrected(found, on_mesh);
    const double asked       = input.accuracy.asked;
    const bool   has_horizon = found.error > asked && is_amplified(found, state.numerics);
    summary["accuracy"]      = {{"asked", asked},
                                {"reached", has_horizon ? found.error_until : found.error},
                                {"until", nullptr},
                                {"worst", found.worst},
                                {"attempts", state.n_attempts}};
    if (input.analysis == Analysis::transient)
      summary["accuracy"]["until"] = std::max(found.until, 0.);

    for (const std::string &name : state.withheld)
      warn(
        "unsettled " + name,
        name +
          " is null, because it does not settle on ever finer meshes. It is infinite or undefined "
          "at a singular point, such as a point load, a corner or a jump of the boundary's data.");
    if (has_horizon)
      warn("horizon",
           (boost::format(
              "the equation amplifies errors, as chaos does, so the results meet the accuracy only "
              "until t = %.6g. Later ones show what the solution is like, but not where it is.") %
            found.until)
             .str());
    if (found.error <= asked || has_horizon)
      return {};
    return (boost::format("%s: the accuracy of %.2g is out of reach, as %s. The best result is "
                          "kept, in which %s") %
            input.parameters.get("Accuracy").origin % asked %
            (state.obstacle.empty() ? "the last attempt has missed it" : state.obstacle) %
            describe_worst(found, input))
      .str();
  }
} // namespace lbrfd

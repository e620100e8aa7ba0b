#include <lbrfd/driver/guardian.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/features.h>

namespace lbrfd
{
  namespace
  {
    /// Steps stall within this share of the time of a pole.
    constexpr double share_past_stall = 1e-6;

    /// A coefficient whose means on the cells differ by more than this factor counts as vanishing. Below it, factors that serve
    /// several steps outweigh the longer steps.
    constexpr double spread_if_vanishing = 200;
  } // namespace

  Guardian::Guardian(const Operators      &operators,
                     const Balance::Sizes &sizes_of_data,
                     const TimeSettings   &time,
                     Warn                  warn)
    : operators(operators)
    , warn(std::move(warn))
    , admissibility(*operators.equations->setting)

    , balance(*operators.equations, sizes_of_data)
    , table_ranges(*operators.equations)
    , rates(*operators.equations->setting)
    , growth_bound(*operators.equations)
  {
    const SystemOnMesh             &setting   = *operators.equations->setting;
    const std::vector<FieldPointer> functions = setting.model.functions_of_time();
    if (time.follows_data)
      data_in_time.emplace(setting, time.end);
    if (!time.follows_data ||
        !std::all_of(functions.begin(), functions.end(), [](const FieldPointer &function) {
          return is_formula(*function);
        }))
      pulses.emplace(setting, time.end, time.tolerance > 0);
  }

  Safeguards
  Guardian::safeguards() const
  {
    Safeguards result;
    result.warn      = warn;
    result.objection = [this](const State &from, const State &to) {
      return admissibility.objection(from, to);
    };
    result.obstacle = [this](const State &before, const State &last) -> std::optional<std::string> {
      // Steps that end at the breaks never pass a pole in time, but stall before it.
      const double just_after = (1 + share_past_stall) * last.t;
      if (auto pole =
            data_in_time ? admissibility.objection(last, {just_after, last.y}) : std::nullopt)
        return pole;
      const std::optional<std::string> loss =
        loss_of_ellipticity(*operators.equations->setting, last);
      return loss ? loss : admissibility.obstacle(before, last);
    };
    result.unseen_pulse =
      [this](const State &start, const double step_size, const unsigned int order) {
        const auto entry =
          data_in_time ? data_in_time->too_quick_for({start.t, start.t + step_size}) : std::nullopt;
        return entry || !pulses ? entry : pulses->unseen(start, step_size, order);
      };
    if (data_in_time)
      result.breaks = data_in_time->breaks;
    else
      for (const Seed &seed : operators.equations->model.seeds)
        result.breaks.push_back(seed.time);
    if (operators.equations->traits.is_symmetric_linear)
      return result;

    result.growth_bound = [this](const State &now) { return growth_bound(now); };
    result.softening    = [this](const double shift, const State &set_up, const State &now) {
      return operators.solver->can_go_stale() ?
                  rates.softening(shift, operators.equations->traits, set_up, now) :
                  1;
    };
    result.lag_coefficients = [this](const State *value) {
      operators.lagged =
        value != nullptr && has_vanishing_coefficient(*value) ? &value->y : nullptr;
      return operators.lagged != nullptr;
    };
    return result;
  }

  bool
  Guardian::has_vanishing_coefficient(const State &state) const
  {
    // On a line, Newton's method with LU is cheap enough.
    const System &system = operators.equations->system;
    for (unsigned int w = 0; w < system.fields.size() && operators.equations->model.dimension > 1;
         ++w)
      if (const auto &terms = system.equations[system.fields[w].balance].diffusions;
          std::any_of(terms.begin(),
                      terms.end(),
                      [&](const DiffusionTerm &term) { return system.may_lag(term); }) &&
          rates.mean_symbol(w, 1, state).spread > spread_if_vanishing)
        return true;
    return false;
  }

  void
  Guardian::observe(const State &now) const
  {
    table_ranges(now);
    for (const auto &[topic, message] : admissibility.doubts(now))
      warn(topic, message);
    if (const std::optional<std::string> loss =
          loss_of_ellipticity(*operators.equations->setting, now);
        loss && data_in_time)
      throw RunError(*loss);
    else if (loss)
      warn("ellipticity", *loss + '.');
    if (const auto verdict = balance(now); verdict && verdict->is_fatal)
      throw RunError(verdict->text);
    else if (verdict)
      warn("balance", verdict->text);
  }
} // namespace lbrfd

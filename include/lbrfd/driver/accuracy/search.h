#pragma once

#include <lbrfd/driver/accuracy/findings.h>
#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /// Chooses the numerics of each attempt at a case from what the earlier ones have shown.
  class Search
  {
  public:
    /// The case is as the user has stated it. `saved` is null, or comes from save().
    Search(const RunInput &input, const Json &saved);

    const Numerics &
    numerics() const
    {
      return state.numerics;
    }

    /// Counted from 1.
    std::size_t
    attempt() const
    {
      return state.n_attempts;
    }

    /// Whether the present attempt is the one whose results stay, whatever it shows.
    bool
    is_last() const
    {
      return state.is_last;
    }

    /// The figures that have no limit on fine meshes.
    const std::set<std::string> &
    withheld() const
    {
      return state.withheld;
    }

    /// Whether a run that has not begun would be far cheaper on a graded mesh.
    bool
    is_wasteful(const Findings &at_start, const Setup &on_mesh) const;

    /// Takes what an attempt has shown, on its last mesh. If another is to follow, it says why.
    std::optional<std::string>
    reason_to_repeat(const Findings &findings, const Setup &on_mesh);

    /// Counts the next attempt.
    void
    begin_again()
    {
      ++state.n_attempts;
    }

    /// Adds "accuracy" to the summary of the last attempt. Returns the message if that has missed it.
    std::optional<std::string>
    conclude(Findings findings, const Setup &on_mesh, Json &summary, const Warn &warn) const;

    Json
    save() const;

  private:
    /// With the errors that the two solutions of one attempt cannot show.
    Findings
    corrected(Findings findings, const Setup &on_mesh) const;

    /// Nothing if no attempt would do better, and then `state.obstacle` says why.
    std::optional<Numerics>
    next_numerics(const Setup &on_mesh);

    /// Withholds the figures that stay in doubt on ever finer meshes, and says whether there were any.
    bool
    withhold_unsettled();

    /// How many of the latest attempts have not done clearly better than an earlier one.
    unsigned int
    n_stalled() const;

    /// Whether the errors come from the equation's amplifying small ones.
    bool
    is_amplified(const Findings &findings, const Numerics &used) const;

    const RunInput input;

    struct State
    {
      Numerics              numerics;
      std::vector<Attempt>  attempts;
      std::set<std::string> withheld;
      bool                  is_last    = false;
      std::size_t           n_attempts = 1;
      std::string           obstacle;

      NLOHMANN_DEFINE_TYPE_INTRUSIVE(
        State, numerics, attempts, withheld, is_last, n_attempts, obstacle)
    } state;
  };
} // namespace lbrfd

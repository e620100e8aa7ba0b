#pragma once

#include <lbrfd/output/directory.h>

#include <chrono>
#include <optional>

namespace lbrfd
{
  class Stopwatch
  {
  public:
    double
    seconds() const
    {
      return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }

  private:
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  };

  /// What the first rank prints, with a copy in log.txt.
  class Log
  {
  public:
    /// Continues the folder's log.txt. A quiet log prints only its warnings.
    Log(OutputDirectory &directory, bool quiet);

    ~Log();

    void
    print(const std::string &text);

    void
    warn(const std::string &warning);

    /// From now on warnings wait for close(), as the run may yet be given up for a better one.
    void
    hold_warnings()
    {
      held_warnings.emplace();
    }

    /// For log.txt alone.
    void
    record(const std::string &text);

    /// Ends log.txt. Throws RunError if some of it is lost. All ranks call this together.
    void
    close(const Ranks &ranks);

    /// One line that is rewritten on a terminal; otherwise a plain line now and then.
    void
    progress(unsigned long step, double time, double end, const std::string &note);

  private:
    void
    erase_progress();

    std::unique_ptr<File> file;
    bool                  prints;
    bool                  on_terminal;
    bool                  shows_progress = false;

    std::optional<std::vector<std::string>> held_warnings;

    /// The first report of progress, from which the speed is measured, and the latest shown.
    Stopwatch since_first;
    double    first_fraction = -1;
    Stopwatch since_shown;
    int       shown_tenths = 0;
  };
} // namespace lbrfd

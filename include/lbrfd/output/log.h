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

  /// A client that takes the place of the terminal. It finds the warnings in the summary.
  struct Listener
  {
    std::function<void(const std::string &)> print, show_progress;
  };

  /// What the first rank prints, with a copy in log.txt.
  class Log
  {
  public:
    /// Continues the log.txt of the folder, if there is one. A quiet log prints only its warnings.
    Log(OutputDirectory *directory, const Ranks &ranks, bool quiet, const Listener *listener);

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
    close();

    /// One line that is rewritten on a terminal; otherwise a plain line now and then.
    void
    progress(unsigned long step, double time, double end, const std::string &note);

  private:
    void
    erase_progress();

    const Ranks           ranks;
    const Listener *const listener;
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

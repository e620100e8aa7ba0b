#include <lbrfd/exceptions.h>
#include <lbrfd/output/log.h>

#include <boost/format.hpp>
#include <fcntl.h>
#include <unistd.h>

#include <iostream>

namespace lbrfd
{
  namespace
  {
    std::string
    duration(const double seconds)
    {
      if (seconds < 100)
        return (boost::format("%.0f s") % seconds).str();
      return seconds < 6000 ? (boost::format("%.0f min") % (seconds / 60)).str() :
                              (boost::format("%.1f h") % (seconds / 3600)).str();
    }
  } // namespace

  Log::Log(OutputDirectory *directory,
           const Ranks     &ranks,
           const bool       quiet,
           const Listener  *listener)
    : ranks(ranks)
    , listener(listener)
    , prints(!quiet && ranks.is_root())
    , on_terminal(isatty(STDOUT_FILENO) == 1)
  {
    if (directory == nullptr)
      return;
    directory->claim({"log.txt"});
    ranks.on_root([&] {
      file = std::make_unique<File>(directory->path / "log.txt", O_WRONLY | O_CREAT | O_APPEND);
    });
  }

  Log::~Log()
  {
    erase_progress();
  }

  void
  Log::erase_progress()
  {
    if (std::exchange(shows_progress, false))
      std::cout << "\r\033[K" << std::flush;
  }

  void
  Log::record(const std::string &text)
  {
    try
      {
        if (file)
          file->write(text);
      }
    catch (const RunError &)
      {
        // A full disk is reported by the next result that does not fit, on all ranks at once.
      }
  }

  void
  Log::close()
  {
    for (const std::string &warning :
         std::exchange(held_warnings, {}).value_or(std::vector<std::string>()))
      warn(warning);
    ranks.on_root([&] {
      if (file)
        std::exchange(file, nullptr)->close();
    });
  }

  void
  Log::print(const std::string &text)
  {
    erase_progress();
    if (prints && listener != nullptr)
      listener->print(text);
    else if (prints)
      std::cout << text << std::flush;
    record(text);
  }

  void
  Log::warn(const std::string &warning)
  {
    if (held_warnings)
      return held_warnings->push_back(warning);
    erase_progress();
    const std::string text = "Warning: " + warning + '\n';
    if (ranks.is_root() && listener == nullptr)
      std::cerr << text;
    record(text);
  }

  void
  Log::progress(const unsigned long step,
                const double        time,
                const double        end,
                const std::string  &note)
  {
    const double fraction = time / end;
    const int    tenths   = static_cast<int>(10 * fraction + 1e-9);
    if (first_fraction < 0)
      {
        first_fraction = fraction;
        since_first    = {};
        return;
      }
    const bool rewrites = listener != nullptr ? ranks.is_root() : on_terminal && prints;
    if (rewrites ? since_shown.seconds() < 0.1 :
                   tenths == shown_tenths && since_shown.seconds() < 30)
      return;
    since_shown  = {};
    shown_tenths = tenths;

    const double remaining =
      since_first.seconds() * (1 - fraction) / std::max(fraction - first_fraction, 1e-12);
    const std::string line = (boost::format("%3.0f%%  step %d  t = %.6g  %s remaining") %
                              (100 * fraction) % step % time % duration(remaining))
                               .str() +
                             note;
    if (!rewrites)
      return print(line + '\n');
    if (listener != nullptr)
      return listener->show_progress(line);
    std::cout << "\r\033[K" << line << std::flush;
    shows_progress = true;
  }
} // namespace lbrfd

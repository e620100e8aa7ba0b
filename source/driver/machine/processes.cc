#include <lbrfd/algebra/blas_threads.h>
#include <lbrfd/algebra/interruption.h>
#include <lbrfd/algebra/parallel.h>
#include <lbrfd/driver/machine/processes.h>
#include <lbrfd/exceptions.h>

#include <deal.II/base/multithread_info.h>

#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <iostream>
#include <list>

namespace lbrfd
{
  namespace
  {
    /// A signal may go to another thread, so a wait looks for a request to stop after so many milliseconds.
    constexpr int longest_wait = 100;

    /// A copy of this process, which sends its result through a pipe.
    class Process
    {
    public:
      Process(const std::size_t index, const std::function<std::string(std::size_t)> &work)
        : index(index)
      {
        std::cout.flush();
        std::array<int, 2> ends{};
        if (pipe(ends.data()) != 0 || (id = fork()) < 0)
          throw RunError(std::string("cannot start a process: ") + std::strerror(errno));
        if (id == 0)
          std::_Exit(serve(work, ends[1]));
        close(ends[1]);
        descriptor = ends[0];
      }

      Process(const Process &) = delete;

      ~Process()
      {
        if (id > 0)
          {
            ask_to_stop();
            while (read_more())
              {
              }
            result();
          }
        close(descriptor);
      }

      void
      ask_to_stop() const
      {
        kill(id, SIGUSR1);
      }

      /// False at the end.
      bool
      read_more()
      {
        std::array<char, 4096> buffer{};
        const ssize_t          n = read(descriptor, buffer.data(), buffer.size());
        text.append(buffer.data(), std::max<ssize_t>(n, 0));
        return n > 0;
      }

      std::optional<std::string>
      result()
      {
        int status = 1;
        waitpid(std::exchange(id, 0), &status, 0);
        return status == 0 ? std::optional(text) : std::nullopt;
      }

      const std::size_t index;
      int               descriptor = -1;

    private:
      /// What the copy does. It must never return into the caller's code.
      int
      serve(const std::function<std::string(std::size_t)> &work, const int output) const noexcept
      {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        const std::string result = work(index);
        FILE             *stream = fdopen(output, "w");
        return stream != nullptr &&
                   std::fwrite(result.data(), 1, result.size(), stream) == result.size() &&
                   std::fflush(nullptr) == 0 ?
                 0 :
                 1;
      }

      pid_t       id = 0;
      std::string text;
    };
  } // namespace

  void
  run_in_processes(const std::size_t                              n,
                   const unsigned int                             n_at_once,
                   const std::function<std::string(std::size_t)> &work,
                   const std::function<void(std::size_t, const std::optional<std::string> &)> &take)
  {
    // A copy has none of the other threads, so it must not ask for them.
    const std::shared_ptr<void> restore(nullptr, [before = n_threads()](void *) {
      dealii::MultithreadInfo::set_thread_limit(before);
    });
    dealii::MultithreadInfo::set_thread_limit(1);
    const BlasThreads one_thread(1);

    std::list<Process>                                running;
    std::map<std::size_t, std::optional<std::string>> results;
    for (std::size_t n_begun = 0, n_taken = 0; n_taken < (stop_is_requested() ? n_begun : n);)
      {
        while (running.size() < n_at_once && n_begun < n && !stop_is_requested())
          running.emplace_back(n_begun++, work);

        std::vector<pollfd> pipes;
        for (const Process &process : running)
          {
            pipes.push_back({process.descriptor, POLLIN, 0});
            if (stop_is_requested())
              process.ask_to_stop();
          }
        poll(pipes.data(), pipes.size(), longest_wait);

        auto process = running.begin();
        for (const pollfd &pipe : pipes)
          if (pipe.revents != 0 && !process->read_more())
            {
              results[process->index] = process->result();
              process                 = running.erase(process);
            }
          else
            ++process;

        for (; results.count(n_taken) > 0; ++n_taken)
          take(n_taken, results.extract(n_taken).mapped());
      }
  }
} // namespace lbrfd

#pragma once

#include <cmath>
#include <stdexcept>
#include <string>

/// Ends the program with the place and the text of a condition that does not hold.
#define CHECK(...)                                                                                 \
  ((__VA_ARGS__) ?                                                                                 \
     void() :                                                                                      \
     throw std::logic_error(__FILE__ ":" + std::to_string(__LINE__) + ": " #__VA_ARGS__))

inline bool
near(const double value, const double expected, const double tolerance = 1e-12)
{
  return std::abs(value - expected) <= tolerance;
}

/// Whether `work` throws an `Error`, which can be caught as a std::runtime_error.
template <typename Error, typename Work>
bool
throws(const Work &work)
{
  try
    {
      work();
    }
  catch (const std::runtime_error &error)
    {
      return dynamic_cast<const Error *>(&error) != nullptr && *error.what() != '\0';
    }
  return false;
}

void
check_scheme();

void
check_fields();

void
check_integrator();

void
check_simulation();

void
check_ranks(int argc, char **argv);

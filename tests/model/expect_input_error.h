#pragma once

#include <lbrfd/exceptions.h>

#include <gmock/gmock.h>

#include <initializer_list>
#include <string>

/// Expects `action` to throw an InputError whose message has all the `parts`.
template <typename Action>
void
expect_input_error(const Action &action, const std::initializer_list<std::string> parts)
{
  try
    {
      action();
      ADD_FAILURE() << "No error with \"" << *parts.begin() << '"';
    }
  catch (const lbrfd::InputError &error)
    {
      for (const std::string &part : parts)
        EXPECT_THAT(error.what(), testing::HasSubstr(part));
    }
}

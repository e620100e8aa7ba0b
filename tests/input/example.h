#pragma once

#include <lbrfd/driver/input/parameter_file.h>

#include <string>

/// Reads the text as "case.prm", with a few of the program's keys.
inline lbrfd::ParameterFile
example(const std::string &text = "")
{
  lbrfd::ParameterFile parameters(
    {{"", "Dimension", "2", "1, 2 or 3."},
     {"Mesh", "Cells", "8", "Cells in each direction."},
     {"Mesh", "File", "", "A Gmsh file.", lbrfd::Affects::space, true},
     {"Equation", "Initial value", "auto", ""},
     {"Field", "Initial value", "auto", ""},
     {"Boundary", "Type", "clamped", ""},
     {"Space", "Degree", "3", ""},
     {"Time", "Steps", "10", ""},
     {"Time", "Scheme", "bdf2", ""}},
    {"Boundary"},
    "Field");
  parameters.read_text(text, "case.prm");
  return parameters;
}

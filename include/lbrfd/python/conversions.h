#pragma once

#include <lbrfd/driver/job.h>

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

/// @file Between the solver's types and Python's. _core.pyi describes the latter.
namespace lbrfd::python
{
  namespace py = pybind11;

  using Numbers = py::array_t<double, py::array::c_style | py::array::forcecast>;

  /// Reads files and keys, in their order. It needs the interpreter's lock.
  std::pair<ParameterFile, Job::MakeHooks>
  read_sources(const py::list &sources);

  /// The keys that read_sources() takes to make the same parameters, in any working directory.
  py::list
  keys_of(const ParameterFile &parameters);

  /// An array for each column. A gap is NaN.
  py::dict
  columns_of(const std::vector<Json> &rows);

  py::list
  to_python(const std::vector<Snapshot> &snapshots);

  /// From an array with a row for each point.
  std::vector<Coordinates>
  points_of(const Numbers &rows);
} // namespace lbrfd::python

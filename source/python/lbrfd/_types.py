"""The names that several files share."""
import os
from collections.abc import Mapping
from typing import Any, Union

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Path = Union[str, "os.PathLike[str]"]

#: A parameter file, or a dictionary of keys.
Source = Union[Path, Mapping[str, Any]]

#: A key with its text, or with an array in the format .npy. Or the title of a section, with None.
Key = tuple[str, Union[str, bytes, None]]

AXES = "xyz"

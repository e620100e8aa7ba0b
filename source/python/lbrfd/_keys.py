"""Between dictionaries of Python values and the texts of a parameter file. The solver alone parses those."""
import io
import numbers
import os
import pathlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._types import Key, Source


def text_of(key: str, value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return " ".join(os.fspath(value).splitlines())
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return str(value) if isinstance(value, numbers.Integral) else repr(float(value))
    if isinstance(value, np.ndarray):
        return text_of(key, value.tolist())
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {text_of(key, item)}" for name, item in value.items())
    if isinstance(value, (list, tuple, range)):
        has_rows = any(isinstance(item, (list, tuple, np.ndarray)) for item in value)
        return ("; " if has_rows else ", ").join(text_of(key, item) for item in value)
    raise InputError(f"{key}: the value must be a text, a number or a list of those, and not {type(value).__name__}")


def npy_of(key: str, value: Any) -> bytes:
    try:
        is_columns = isinstance(value, tuple) and key.lower().startswith("table")
        array = (np.column_stack(value) if is_columns else np.asarray(value)).astype(float, casting="same_kind")
    except (TypeError, ValueError) as error:
        raise InputError(f"{key}: this must be the name of a file, or an array of real numbers: {error}") from None
    if isinstance(value, np.ma.MaskedArray):
        array[value.mask] = np.nan
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def flattened(keys: Mapping[str, Any], section: str = "") -> Iterator[Key]:
    for name, value in keys.items():
        if not isinstance(name, str) or "=" in name:
            raise InputError(f"a key must be a text such as 'Time/End', and not {name!r}")
        key = section + name.strip()
        title, _, last = key.lower().partition("/")
        if isinstance(value, Mapping) and title != "constants":
            yield key, None
            yield from flattened(value, key + "/")
        elif title.partition(" ")[0] in ("data", "table") and last in ("", "file"):
            is_file = isinstance(value, (str, os.PathLike))
            yield key if last else key + "/File", text_of(key, value) if is_file else npy_of(key, value)
        else:
            yield key, text_of(key, value)


def sources_of(given: Iterable[Source]) -> list[pathlib.Path | Key]:
    sources: list[pathlib.Path | Key] = []
    for source in given:
        if isinstance(source, Mapping):
            sources += flattened(source)
        elif isinstance(source, (str, os.PathLike)):
            sources.append(pathlib.Path(source))
        else:
            raise InputError(f"the input must be parameter files or dictionaries, and not {type(source).__name__}")
    return sources


def settings_of(keys: list[Key]) -> dict[str, Any]:
    """The sections come first, in their order. One that has no keys stays, as an empty dictionary."""
    values = {key: np.load(io.BytesIO(value)) if isinstance(value, bytes) else value
              for key, value in keys if value is not None}
    settings: dict[str, Any] = {}
    for title in (key for key, value in keys if value is None):
        settings |= {key: value for key, value in values.items() if key.rpartition("/")[0] == title} or {title: {}}
    return settings | values

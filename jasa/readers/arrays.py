"""NumPy, MATLAB and JSON: nested variables, and which of them to read. Nothing is unpickled."""

import struct
import zlib
from collections.abc import Collection, Mapping
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

import numpy as np
import pandas as pd

from jasa.model import checks
from jasa.readers.cells import SNR_NAME, Table, listed, option

MAX_BYTES = 10**9
_CONVERT = "save a plain array (in MATLAB, from table2array or cell2mat), or write a CSV file"


class Array(Table):
    """A variable, as rows × columns. A list of arrays is one column, with an array in each cell."""

    def __init__(self, name: str, value: Any) -> None:
        if isinstance(value, list):
            self.frame = pd.Series([np.ravel(cell) for cell in value], dtype=object).to_frame()
        elif np.squeeze(value).ndim > 2:
            axes = [axis for axis, length in enumerate(value.shape) if length > 1]
            raise ValueError(
                f"{name or 'the array'} has shape {value.shape}, so axes {listed(axes)} remain; "
                "index or average all but the annotators' and one more, on the linear scale, "
                f"as in x.mean(axis={axes[-1]})"
            )
        else:
            value = value.squeeze() if value.ndim > 2 else value
            value = value.astype(value.dtype.newbyteorder("="), copy=False)
            self.frame = pd.DataFrame(value if value.ndim == 2 else value.reshape(-1, 1))
        self.name, self.sample = name, []
        self.height, width = self.frame.shape
        self.names = [""] * width
        self.frame.index += 1

    def describe(self, columns: list[int]) -> str:
        whole = f"variable {self.name!r}" if self.name else "the array"
        return (
            f"{super().describe(columns)} of {whole}"
            if 0 < len(columns) < len(self.names)
            else whole
        )


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError("it holds more than the limit of 1 GB; save the SNRs alone, as .npy")


def extra(module: str) -> Any:
    """A library of the optional ``formats`` group."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        commands = f'pip install {package}, or pip install ".[formats]" in a clone'
        raise ValueError(f"this format needs {package}: run {commands}") from None


def fields(value: Any) -> dict[str, Any]:
    """What is nested in ``value``, by names such as ``run.snr``. None is what cannot be read.

    A list of records becomes a list for each field.
    """
    if type(value).__name__ in ("MatlabOpaque", "MatlabFunction"):
        return {"": None}  # it holds a handle, not the data
    if type(value).__module__.startswith("scipy.sparse"):
        check_size(8 * value.shape[0] * value.shape[1])
        return {"": value.toarray()}
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {key: value[key] for key in value.dtype.names}
    elif isinstance(value, np.ndarray) and value.dtype.kind == "O":
        if value.squeeze().ndim > 1:
            return {"": None}
        return fields(value.item() if value.size == 1 else list(value.flat))
    if isinstance(value, Mapping):
        inner = {key: fields(part) for key, part in value.items()}
        return {f"{key}.{x}".removesuffix("."): inner[key][x] for key in inner for x in inner[key]}
    if isinstance(value, list):
        items = [fields(item) for item in value]
        if len(items) == 1 and isinstance(value[0], Mapping):
            return items[0]
        keys = dict.fromkeys(key for item in items for key in item)
        return {key: [item.get(key) for item in items] for key in keys}
    return {"": value}


def load_numpy(file: IO[bytes]) -> Any:
    content = np.load(file, allow_pickle=False)
    if not isinstance(content, Mapping):
        return content
    members: dict[str, Any] = dict.fromkeys(content)
    for name in members:
        with suppress(ValueError):  # it would have to be unpickled
            members[name] = content[name]
    return members


def load_matlab(file: IO[bytes]) -> dict[str, Any]:
    from scipy.io import loadmat

    header = file.read(128)
    if header.startswith(b"MATLAB 7.3"):
        with extra("h5py").File(file) as root:
            sizes: list[int] = []
            root.visititems(lambda _, node: sizes.append(getattr(node, "nbytes", 0)))
            check_size(sum(sizes))
            return {name: _from_hdf5(root[name]) for name in root if not name.startswith("#")}
    # Each compressed variable starts with its size, so the limit is checked before unpacking.
    tag, total = struct.Struct("<II" if header.endswith(b"IM") else ">II"), 0
    while header.startswith(b"MATLAB 5") and len(start := file.read(1024)) > tag.size:
        kind, size = tag.unpack_from(start)
        file.seek(tag.size + size - len(start), 1)
        if kind == 15:
            size = tag.unpack(zlib.decompressobj().decompress(start[tag.size :], tag.size))[1]
        check_size(total := total + size)
    variables = {name: x for name, x in loadmat(file).items() if not name.startswith("__")}
    if type(variables.get("None")).__name__ == "MatlabOpaque":  # SciPy files objects under None
        variables[variables["None"].item(0)[0].decode()] = variables.pop("None")
    return variables


def _from_hdf5(node: Any) -> Any:
    """A variable of MATLAB 7.3, as SciPy gives those of earlier versions."""
    from scipy.sparse import csc_array

    kind = np.bytes_(node.attrs.get("MATLAB_class", b"")).decode()
    if "MATLAB_object_decode" in node.attrs or "MATLAB_empty" in node.attrs:
        return None if "MATLAB_object_decode" in node.attrs else np.empty((0, 0))
    if kind in ("char", "logical"):
        return np.array("" if kind == "char" else False)
    if "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
        parts = (_from_hdf5(node[x]) if x in node else np.empty(0) for x in ("data", "ir", "jc"))
        return csc_array(tuple(parts), shape)
    if isinstance(node, Mapping):
        return {name: _from_hdf5(node[name]) for name in node}
    values = np.asarray(node).T  # MATLAB writes column after column
    if values.dtype.kind == "O":
        return np.frompyfunc(lambda reference: _from_hdf5(node.file[reference]), 1, 1)(values)
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def find_name(what: str, name: str, names: Collection[str]) -> str:
    alike = [known for known in names if known.casefold() == str(name).casefold()]
    return alike[0] if len(alike) == 1 else checks.one_of(what, name, names)


def _kind(value: Any) -> str:
    """The NumPy kind of a variable's values, or "O" if they cannot be read."""
    if not isinstance(value, list):
        return str(np.asarray(value).dtype.kind)
    if any(isinstance(cell, list) or np.squeeze(cell).ndim > 1 for cell in value):
        return "O"
    kinds = {_kind(cell) for cell in value if np.size(cell)}
    return min(kinds, default="f") if len(kinds) == 1 or kinds <= {*"fiuc"} else "O"


def choose_variable(variables: dict[str, Any], name: str | None, phases: bool) -> Array:
    """The variable asked for or, if nothing else could be meant, the one that holds SNRs."""
    kinds = {key: _kind(value) for key, value in variables.items()}
    numeric = [key for key in variables if kinds[key] in ("c" if phases else "fiuc")]
    unread = [key for key in variables if kinds[key] == "O"]
    if name is not None:
        if (name := find_name("variable", name, variables)) not in numeric:
            raise ValueError(f"{name!r} is no array of {'complex ' * phases}numbers; {_CONVERT}")
        return Array(name, variables[name])
    sizes = {x: len(v) if isinstance(v := variables[x], list) else v.size for x in numeric}
    likely = [key for key in numeric if sizes[key] > 1] or numeric
    likely = [key for key in likely if not _is_mask(variables[key])]
    named = [key for key in likely + unread if SNR_NAME.search(key) and not phases]
    only = not unread and (phases or not any(map(SNR_NAME.search, variables)))
    if len(candidates := named or (likely if only else [])) == 1 and candidates[0] in likely:
        return Array(candidates[0], variables[candidates[0]])
    problem = f"{listed(unread)} cannot be read, being a table, an object or nested; {_CONVERT}"
    if not numeric:
        raise ValueError(problem if unread else f"no variable holds {'complex ' * phases}numbers")
    choices = f"{listed(numeric)}; choose one with {option('variable')}"
    raise ValueError(
        f"cannot tell which variable to read: {choices}" + f". {problem}" * bool(unread)
    )


def _is_mask(value: Any) -> bool:
    """SciPy gives MATLAB's logical arrays as bytes."""
    return all(
        x.dtype == np.uint8 and x.max(initial=0) <= 1
        for x in map(np.asarray, value if isinstance(value, list) else [value])
    )

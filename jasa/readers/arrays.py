"""NumPy and MATLAB: nested variables, and which of them to read. Nothing is unpickled."""

import struct
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any

import numpy as np
import pandas as pd
from scipy import io, sparse

from jasa.readers.cells import SNR_NAME, names_devices
from jasa.readers.table import Request, Table, find, listed

MAX_BYTES = 10**9
_COMPRESSED = 15  # MATLAB's tag for a compressed variable
_UNREAD = "being a table, an object or nested; save a plain array (in MATLAB, by table2array)"
Records = tuple  # type: ignore[type-arg]


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError("it holds more than the limit of 1 GB; save the SNRs alone, as .npy")


def fields(value: Any) -> dict[str, Any]:
    """What is nested in ``value``, by names such as ``run.snr``. None is what cannot be read.

    A list of records becomes `Records` for each field. Unlike a list, that may be several devices.
    """
    if isinstance(value, io.matlab.MatlabOpaque | io.matlab.MatlabFunction):
        return {"": None}  # it holds a handle, not the data
    if sparse.issparse(value):
        check_size(8 * value.shape[0] * value.shape[1])
        return {"": value.toarray()}
    if isinstance(value, np.ndarray) and value.dtype.names:
        return fields({key: value[key] for key in value.dtype.names})
    if isinstance(value, np.ndarray) and value.dtype == object:
        return fields(value.item() if value.size == 1 else value.squeeze().tolist())
    if isinstance(value, Mapping):
        inner = {key: fields(part) for key, part in value.items()}
        return {f"{key}.{x}".removesuffix("."): inner[key][x] for key in inner for x in inner[key]}
    if isinstance(value, list | Records):
        items = [fields(item) for item in value]
        if len(items) == 1 and isinstance(value[0], Mapping):
            return items[0]
        keys = dict.fromkeys(key for item in items for key in item)
        kind = Records if any(isinstance(item, Mapping | list) for item in value) else type(value)
        return {key: kind(item.get(key) for item in items) for key in keys}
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
    if (header := file.read(128)).startswith(b"MATLAB 7.3"):
        import h5py

        with h5py.File(file) as root:
            sizes: list[int] = []
            root.visititems(lambda _, node: sizes.append(getattr(node, "nbytes", 0)))
            check_size(sum(sizes))
            return {name: _from_hdf5(root[name]) for name in root if not name.startswith("#")}
    # Each compressed variable starts with its size, so the limit is checked before unpacking.
    tag, total = struct.Struct("<II" if header.endswith(b"IM") else ">II"), 0
    while header.startswith(b"MATLAB 5") and len(start := file.read(1024)) > tag.size:
        kind, size = tag.unpack_from(start)
        file.seek(tag.size + size - len(start), 1)
        if kind == _COMPRESSED:
            _, size = tag.unpack(zlib.decompressobj().decompress(start[tag.size :], tag.size))
        check_size(total := total + size)
    variables = {name: x for name, x in io.loadmat(file).items() if not name.startswith("__")}
    if isinstance(handle := variables.get("None"), io.matlab.MatlabOpaque):  # its name is inside
        variables[handle.item(0)[0].decode()] = variables.pop("None")
    return variables


def _from_hdf5(node: Any) -> Any:
    """A variable of MATLAB 7.3, as SciPy gives those of earlier versions."""
    if "MATLAB_object_decode" in node.attrs:
        return None
    if "MATLAB_empty" in node.attrs:
        return np.empty((0, 0))
    if np.bytes_(node.attrs.get("MATLAB_class", "")) in (b"char", b"logical"):
        return np.array("")
    if "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
        parts = (_from_hdf5(node[x]) if x in node else np.empty(0) for x in ("data", "ir", "jc"))
        return sparse.csc_array(tuple(parts), shape)
    if isinstance(node, Mapping):
        return {name: _from_hdf5(node[name]) for name in node}
    values = np.asarray(node).T  # MATLAB writes column after column
    if values.dtype == object:
        return np.frompyfunc(lambda reference: _from_hdf5(node.file[reference]), 1, 1)(values)
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def choose_variable(variables: dict[str, Any], request: Request) -> Table:
    """The variable asked for, or the one named like an SNR, or the only one that could be meant."""
    numeric = [key for key, value in variables.items() if _holds(value, "fiuc")]
    unread = [key for key in variables if key not in numeric and not _holds(variables[key], "USb")]
    if request.variable is not None:
        likely = [list(variables)[find(list(variables), request.variable, "variable")]]
    else:
        likely = [key for key in numeric if not _is_setting(variables[key])] + unread or numeric
        if any(map(SNR_NAME.search, variables)):
            likely = list(filter(SNR_NAME.search, likely))
    if len(likely) == 1 and likely[0] in numeric:
        name, lists = likely[0], {x: v for x, v in variables.items() if isinstance(v, list) and v}
        fellows = lists.keys() - {name} if name in lists and not request.matrix else ()
        if any(names_devices(x, lists[x][0], lists[name][0]) for x in fellows):  # a struct array
            return Table(pd.DataFrame({x: pd.Series(map(np.ravel, lists[x])) for x in lists}))
        return as_table(variables[name], name)
    choices = f"the variables with numbers are {listed(numeric)}; {request.advice('variable')}"
    others = f". {listed(unread)} cannot be read, {_UNREAD}" if unread else ""
    raise ValueError((choices if numeric else "no variable holds numbers") + others)


def _holds(value: Any, kinds: str) -> bool:
    """Whether this is an array, or a list of vectors, with values of these NumPy kinds."""
    if isinstance(value, list | Records):
        return all(_holds(x, kinds) and hasattr(x, "ndim") and x.squeeze().ndim < 2 for x in value)
    return isinstance(value, np.ndarray) and value.dtype.kind in kinds


def _is_setting(value: Any) -> bool:
    """Whether this is a lone number or a mask. SciPy gives MATLAB's logical arrays as bytes."""
    values = np.concatenate(value, axis=None) if isinstance(value, list | Records) else value
    return values.size <= 1 or (values.dtype == np.uint8 and values.max() <= 1)


def as_table(value: Any, name: str) -> Table:
    """An array as rows × columns. A list of vectors is one column, with a vector in each cell."""
    if isinstance(value, list | Records):
        return Table(pd.Series([np.ravel(x) for x in value], dtype=object).to_frame(), name)
    if len(axes := [axis for axis, length in enumerate(value.shape) if length != 1]) > 2:
        draw = ", ".join("0" if axis in axes[2:] else ":" for axis in range(value.ndim))
        mean = f"x.mean(axis={tuple(axes[2:])}) if they are linear SNRs"
        hint = f"take one draw, as in x[{draw}]" + f", or {mean}" * np.isrealobj(value)
        shape = f"{name or 'the array'} has shape {value.shape}, so axes {listed(axes)} remain"
        raise ValueError(f"{shape}; keep the annotators' and one more: {hint}")
    value = value.squeeze() if value.ndim > 2 else value
    value = value.astype(value.dtype.newbyteorder("="), copy=False)
    return Table(pd.DataFrame(np.atleast_1d(value)), name)

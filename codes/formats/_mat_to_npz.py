"""A script: a .mat file on standard input, its matrix as .npz on standard output, or the cause on standard error.

Its arguments are the largest size in bytes, and the name of the variable or an empty string.
"""

import io
import sys

import numpy as np
import scipy.io
import scipy.sparse

_HEADER_BYTES = 128
_ITEM_SIZES = {"double": 8, "single": 4, "logical": 0, "sparse": 0} | {
    f"{sign}int{8 * size}": size for sign in ("", "u") for size in (1, 2, 4, 8)
}


def _without_objects(data: bytes) -> bytes:
    """SciPy cannot list a file that holds a string, a table or another object. It gives those no name."""
    if data[124:128] not in (b"\0\x01IM", b"\x01\0MI"):  # version 4 has none
        return data
    variables = scipy.io.matlab.varmats_from_mat(io.BytesIO(data))
    named = [file for name, file in variables if str(name) not in ("None", "", "__function_workspace__")]
    return data[:_HEADER_BYTES] + b"".join(file.getvalue()[_HEADER_BYTES:] for file in named)


def _convert(data: bytes, limit: int, name: str) -> bytes:
    data = _without_objects(data)
    sizes = {
        variable: int(shape[0]) * int(shape[1]) * _ITEM_SIZES[kind]
        for variable, shape, kind in scipy.io.whosmat(io.BytesIO(data))
        if kind in _ITEM_SIZES and len(shape) == 2 and max(shape) > 1
    }
    found = ", ".join(sizes) or "none"
    if not sizes or (name and name not in sizes):
        sys.exit(f"has no matrix{f' named {name!r}' if name else ''} (its matrices: {found})")
    if not name and len(sizes) > 1:
        sys.exit(f"holds the matrices {found}; --variable NAME says which to read")
    name = name or next(iter(sizes))
    if sizes[name] > limit:
        sys.exit(f"{name} unpacks to more than the limit of {limit >> 20:,} MiB; save it as sparse({name})")
    matrix = scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]
    result = io.BytesIO()
    if scipy.sparse.issparse(matrix):
        scipy.sparse.save_npz(result, matrix, compressed=False)
    else:
        np.savez(result, matrix)
    return result.getvalue()


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_convert(sys.stdin.buffer.read(), int(sys.argv[1]), sys.argv[2]))
    except Exception as error:
        sys.exit(f"is a damaged .mat file: {' '.join(str(error).split())}")

"""Problems from files. Python unpacks and decodes; the parsers are in cpp/io."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import warnings
import zlib
from pathlib import Path
from typing import Any

import scipy.sparse as sp

from . import _core
from ._errors import InvalidInputError
from ._problem import Problem

_GZIP_SIGNATURE = b"\x1f\x8b"
_GZIP_CHUNK = 1 << 20  # Ctrl-C is noticed between chunks
_OTHER_ARCHIVES = {
    b"BZh": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"PK\x03\x04": "zip",
}
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")  # UTF-32 starts like UTF-16
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")  # what "surrogateescape" makes of such bytes


def read(path: str | os.PathLike[str], *, relax_integrality: bool = False) -> Problem:
    """Read an MPS or QPS file, fixed or free, plain or gzipped.

    Integer variables are refused unless `relax_integrality` makes them continuous.
    A fault in the file raises InvalidInputError, which names the file and the line.
    """
    name = os.fsdecode(path)
    try:
        if name.lower().removesuffix(".gz").endswith(".lp"):
            raise InvalidInputError("the CPLEX LP format is not supported; save the model as MPS")
        arguments, doubts = _core.read_mps(_load_utf8(name), bool(relax_integrality))
        problem = _to_problem(**arguments)
    except InvalidInputError as error:
        raise InvalidInputError(f"{name}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{name}: {doubt}", stacklevel=2)
    return problem


def _to_problem(*, c: Any, A: Any, l: Any, P: Any, **others: Any) -> Problem:
    m, n = len(l), len(c)
    quadratic = sp.coo_array(P, shape=(n, n))
    return Problem(
        c, sp.coo_array(A, shape=(m, n)), l, P=quadratic if quadratic.nnz else None, **others
    )


def _load_utf8(name: str) -> bytes:
    """A file's text. Its content, not its name, says how it is packed and encoded."""
    data = Path(name).read_bytes()
    if data.startswith(_GZIP_SIGNATURE):
        data = _gunzip(data)
    for signature, archive in _OTHER_ARCHIVES.items():
        if data.startswith(signature):
            raise InvalidInputError(f"line 1: this is a {archive} file; unpack it, or use gzip")
    return _to_utf8(data)


def _gunzip(packed: bytes) -> bytes:
    data = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            while chunk := stream.read1(_GZIP_CHUNK):
                data.write(chunk)
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        line = data.getvalue().count(b"\n") + 1
        raise InvalidInputError(f"line {line}: truncated or damaged gzip data ({error})") from None
    return data.getvalue()


def _to_utf8(data: bytes) -> bytes:
    if encoding := _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding).count("\n") + 1
            raise InvalidInputError(f"line {line}: not valid {encoding.upper()}") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii():
        return data
    # Only names and comments hold such bytes, so a wrong guess of Latin-1 changes no number.
    text = data.decode(errors="surrogateescape")
    text = _NOT_UTF8.sub(
        lambda run: run[0].encode(errors="surrogateescape").decode("latin-1"), text
    )
    return text.replace("\N{NO-BREAK SPACE}", " ").encode()  # from a web page or a word processor


def _wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 in which the first character is a byte-order mark or ASCII."""
    for encoding in _WIDE_ENCODINGS:
        first = data[: len(" ".encode(encoding))].decode(encoding, errors="replace")
        if first == "\ufeff" or "\0" < first < "\x80":
            return encoding
    return None

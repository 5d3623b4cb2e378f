"""Files as text, however an editor saved them."""

import codecs
import os

from syzibp.engine.errors import InputError
from syzibp.parsers.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {
    **dict.fromkeys("\ufeff\u200b\x1a", ""),
    **dict.fromkeys("\u00a0\u2009\u202f\u3000\f\v", " "),
    **dict.fromkeys("\r\u2028\u2029", "\n"),
    **dict.fromkeys("\u2212\u2013", "-"),
    **dict.fromkeys("\u201c\u201d", '"'),
}


def read_text(path: PathLike) -> str:
    """The text of a file, which may be gzipped, with plain line ends and spaces and no byte-order mark."""
    try:
        return normalised(_decoded(_read_bytes(path)))
    except InputError as error:
        raise error.located(os.fspath(path)) from None


def normalised(text: str) -> str:
    """Text with the line ends, spaces, minus signs and quotes of other systems replaced by the plain ones."""
    text = text.replace("\r\n", "\n")
    for character, plain in _LOOKALIKES.items():
        text = text.replace(character, plain)
    return text


def _read_bytes(path: PathLike) -> bytes:
    too_large = InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 30} GiB")
    if os.path.isdir(path):
        raise InputError("this is a folder, but a file is needed")
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
                raise too_large
            read = file.read
            if file.peek(2).startswith(b"\x1f\x8b"):
                import gzip

                read = gzip.GzipFile(fileobj=file).read
            blocks: list[bytes] = []
            while block := read(2**20):
                if b"\0" * 8 in block:
                    raise InputError("this is not a text file")
                blocks.append(block)
                if len(blocks) << 20 > MAX_FILE_BYTES:
                    raise too_large
            return b"".join(blocks)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except InputError:
        raise
    except Exception as error:  # besides OSError, a damaged archive raises EOFError or zlib.error
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', None) or error}") from None


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError("this is not a text file, or it is cut short") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("this is not a text file")
    return text

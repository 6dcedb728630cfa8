"""From a user's file to text, however it was saved."""

import codecs
import logging
from os import PathLike

from sim.model.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "big5"]


def read_bytes(path: str | PathLike[str], *, max_bytes: int) -> bytes:
    """The content of a file of at most `max_bytes`."""
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {max_bytes / 1e6:g} MB")
    return data


def decode(data: bytes, name: str, *, encoding: str | None = None) -> str:
    """The text of the file `name`, with no byte-order mark and with lines that end in a line feed.

    Unless `encoding` is given it is detected; a legacy code page can only be guessed, so that is logged.
    """
    encoding = encoding or _unicode_encoding(data) or _code_page(data, name)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; try utf-8, utf-16 or cp1252") from None
    except UnicodeError:
        raise InputError(f"{name}: the file is not valid {encoding} text; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that fills one half of each ASCII character.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > len(data[:4096]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if b"\0" in data else None
    return "utf-8"


def _code_page(data: bytes, name: str) -> str:
    from charset_normalizer import from_bytes

    # Western text has lone accents among ASCII letters: too few for statistics to tell the page.
    foreign = bytes(byte > 127 for byte in data[:1_000_000])
    western = b"\1\1\1" not in foreign and not any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d")
    guess = None if western else from_bytes(data, cp_isolation=_CODE_PAGES).best()
    encoding = guess.encoding if guess else "cp1252"
    logging.getLogger("sim").warning(
        "%s is not UTF-8 and was read as %s; if names look wrong, save it as UTF-8.", name, encoding
    )
    return encoding

"""Text, however it was saved."""

import codecs

from coach.errors import FormatError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes) -> str:
    """The text in `data`, with `\\n` for line ends.

    Motion files are numbers and joint names, so a wrong guess between code pages can only make a name
    unknown; it cannot change a number.
    """
    text = _decode(data).rstrip("\x1a\0")  # DOS's end-of-file mark, and the padding of some copiers
    if "\0" in text:
        raise FormatError("it holds binary data where text was expected")
    if not text or text.isspace():
        raise FormatError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return data.decode(encoding, errors="replace")
    for encoding in ("utf-8", "cp932"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("cp1252", errors="replace")


def decode_name(data: bytes) -> str:
    """A name from a binary file, without its padding."""
    return _decode(data.rstrip(b"\0 ").replace(b"\0", b" ")).strip()

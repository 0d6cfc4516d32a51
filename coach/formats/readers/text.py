"""Text, however it was saved."""

from charset_normalizer import from_bytes

from coach.errors import FormatError

#: A motion file has too few letters to tell all the world's code pages apart. Our joint names are in these.
ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp932"]


def decode_text(data: bytes) -> str:
    """The text in `data`, with `\\n` for line ends."""
    text = decoded(data).rstrip("\x1a\0")  # DOS's end-of-file mark, and the padding of some copiers
    if "\0" in text or not text or text.isspace():
        raise FormatError("it is empty, or holds binary data where text was expected")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decoded(data: bytes) -> str:
    """Nothing, if `data` is not text."""
    return str(from_bytes(data, cp_isolation=ENCODINGS).best() or "")

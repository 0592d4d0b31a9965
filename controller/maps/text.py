"""Bytes to text."""

import codecs
from collections.abc import Iterable
from io import IncrementalNewlineDecoder

from controller.errors import BadInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The first wins a tie. It has one byte a character, so it can never swallow a separator.
_CODE_PAGES = ("cp1252", "utf-8", "gb18030", "cp950", "cp932", "cp949", "cp1250", "cp1251", "cp850", "mac-roman")
_TELLING: tuple[str, ...] = ("，", "；", "、", "：", "\u3000", "\xa0", "０", "１", "ｅ", "ｏ", "行", "列", "等级", "穴")
_TELLING += tuple("左上右下宽高苗盘号年月日")
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as plain .xlsx or as CSV",
    b"\x89PNG": "an image. Send the grades that the vision system found in it",
    b"\xff\xd8\xff": "an image. Send the grades that the vision system found in it",
    b"\x93NUMPY": "a .npy file. Write the array with numpy.savetxt",
    b"MATLAB 5.0 MAT": "a .mat file. Write the matrix with writematrix",
    b"MATLAB 7.3 MAT": "a .mat file. Write the matrix with writematrix",
    b"\x1f\x8b": "a compressed file. Unpack it first",
    b"%PDF": "a PDF. Send the table as CSV or .xlsx",
}
_PLAIN: dict[int, str | int | None] = {
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\xa0\u2002\u2003\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad")),
    **str.maketrans("、。“”‘’【】│−", ",.\"\"''[]|-"),
}
_PIECE = 1 << 14


def decode(data: bytes, words: Iterable[str]) -> str:
    """The text, with plain line ends. A file does not say its code page, so the one is taken that spells `words`."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise BadInput(f"this is {what}.")
    if encoding := _wide_encoding(data):
        try:
            text = _decoded(data, encoding, "strict")
        except UnicodeError:
            raise BadInput(f"this starts as {encoding.upper()} text, but is damaged or cut short.") from None
    else:
        try:
            text = _decoded(data, "utf-8", "strict")
        except UnicodeError:
            text = _decoded(data, _code_page(data[:_PIECE], words), "replace")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        raise BadInput("this is neither text nor an .xlsx workbook, or it was not completely written.")
    return text


def plain(text: str) -> str:
    """The text as an English keyboard would have typed it."""
    if text.isascii():
        return text
    return "".join(text[start : start + _PIECE].translate(_PLAIN) for start in range(0, len(text), _PIECE))


def _decoded(data: bytes, encoding: str, errors: str) -> str:
    # In pieces, here and above, so that other threads get their turn.
    decoder = IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
    pieces = [decoder.decode(data[start : start + _PIECE]) for start in range(0, len(data), _PIECE)]
    return "".join([*pieces, decoder.decode(b"", final=True)])


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero beside each separator.
    even, odd = data[0:_PIECE:2].count(0), data[1:_PIECE:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + 1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(sample: bytes, words: Iterable[str]) -> str:
    telling = [word for word in (*words, *_TELLING) if not word.isascii()]

    def spelled(encoding: str) -> int:
        text = sample.decode(encoding, "replace").casefold()
        return sum(text.count(word) * len(word.encode(encoding, "ignore")) for word in telling)

    return max(_CODE_PAGES, key=spelled)

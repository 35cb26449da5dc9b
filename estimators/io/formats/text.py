"""Text files, in the encodings that editors and spreadsheets save."""

import codecs

from estimators.core.errors import InputError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decoded(content: bytes, name: str) -> tuple[str, list[str]]:
    """The text, and a note if its encoding was a guess."""
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
        notes.append(f"{name} is not UTF-8, and was read as Western European Windows text.")
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file. Save it again, as UTF-8.")
    return text.rstrip("\x1a"), notes

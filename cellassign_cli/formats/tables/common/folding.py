"""The forms in which text is compared."""

import re
import unicodedata

_NOT_LETTER_OR_DIGIT = re.compile(r"[\W_]")


def folded(text: str) -> str:
    """Text without its letter case and full-width forms."""
    return unicodedata.normalize("NFKC", text).casefold()


def plain(text: str) -> str:
    """Folded text without spaces and punctuation, as headers are compared."""
    return _NOT_LETTER_OR_DIGIT.sub("", folded(text))

"""When two spellings are one id, and ids that a spreadsheet has ruined."""

import re
from collections.abc import Collection, Sequence

from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.values import Value, quoted, shape

LARGEST_LOCAL_ID = 65_535  # a larger number cannot be a cell's within a site or an area
SPREADSHEET_DIGITS = 15  # a spreadsheet rounds a longer number

_ALREADY_A_KEY = re.compile(r"[1-9][0-9]*(?:-(?:0|[1-9][0-9]*))*")
_ORDINARY_NAME = re.compile(r"[A-Za-z][\w -]*\w", re.ASCII)
_WHOLE_NUMBER = re.compile(r"\+?(\d+)(?:[.,]00?)?")
_WITH_THOUSANDS = re.compile(r"\d{1,3}(?:[., ]\d{3})+")
_WITH_DECIMALS = re.compile(r"\+?(\d+)[.,](\d+)")
_WITH_EXPONENT = re.compile(r"\d{1,9}([.,]\d{1,14})?e\+(0?\d|1[0-4])")
_HEXADECIMAL = re.compile(r"0x[0-9a-f]{1,16}")
_HEXADECIMAL_DIGITS = re.compile(r"[0-9a-f]+", re.I)
_RUN_OF_A_CODE = re.compile(r"[0-9]+|[a-f]+")
_LETTERS_THEN_DIGITS = re.compile(r"[a-f]*[0-9]*", re.I)
_PADDING = re.compile(r"(?<=-)0+(?=[0-9])")
_DECIMAL_FRACTION = re.compile(r"[0-9]+\.[0-9]+")
_SEVERAL_NUMBERS = re.compile(r"[0-9]+(?:[-_:/ ][0-9]+)+|[0-9]+(?:\.[0-9]+){2,}")
_NUMBER = re.compile(r"[1-9][0-9]*|0(?![0-9])")  # found without the zeros in front of it
_PIECE = re.compile(rf"{_NUMBER.pattern}|[^\W0-9_]+|[^\w\s-]")
_CYRILLIC_AS_LATIN = str.maketrans("авекмнорстху", "abekmhopctxy")  # their capitals look alike

_SCIENTIFIC = re.compile(r"\d[.,]\d+[eE]\+\d+")
_DATE = re.compile(
    r"(19|20)\d\d-[01]\d-[0-3]\d( 00:00:00)?"
    r"|\d\d?-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
)


def id_key(written: str) -> str:
    """What spellings share that are one id beyond doubt: their words and numbers, joined by '-'.

    '042', '42.0' and '0x2A' agree. So do 'BSC-01' and 'bsc 1', and '500_02' and '500-2'.
    '1-1' and '11' do not. Nor do '7.1' and '7.10', or 'A1' and 'A01', which may be hexadecimal.
    """
    if _ALREADY_A_KEY.fullmatch(written):  # this and the next case are nearly every id
        return written
    if _ORDINARY_NAME.fullmatch(written):
        return _joined_pieces(written.lower())
    key = folded(written)
    number = _as_number(key)
    if number is not None:
        return number
    if _SEVERAL_NUMBERS.fullmatch(key):
        return "-".join(_NUMBER.findall(key))
    if key.startswith("-") or key.endswith("-"):
        return key
    return _joined_pieces(key.translate(_CYRILLIC_AS_LATIN)) or key


def _joined_pieces(key: str) -> str:
    if _HEXADECIMAL_DIGITS.fullmatch(key):  # only the zeros in front of a code are padding
        return "-".join(_RUN_OF_A_CODE.findall(key.lstrip("0")))
    return "-".join(_PIECE.findall(key))


def loose_key(key: str) -> str:
    """An id key without the zeros that may be padding: those of 'A01' and of '7.10'.

    It serves to find an id that another table spells otherwise, never to join two of one column.
    """
    return key.rstrip("0") if _DECIMAL_FRACTION.fullmatch(key) else _PADDING.sub("", key)


def is_hexadecimal(written: str) -> bool:
    """Whether an id has no other characters than hexadecimal digits."""
    return bool(_HEXADECIMAL_DIGITS.fullmatch(written))


def are_hexadecimal(ids: Collection[str]) -> bool:
    """Whether ids are plainly such codes: one is like '1A2B', and not like the name 'C12'."""
    return all(map(is_hexadecimal, ids)) and not all(map(_LETTERS_THEN_DIGITS.fullmatch, ids))


def _as_number(key: str) -> str | None:
    """The plainest spelling of an id that is one number."""
    if whole := _WHOLE_NUMBER.fullmatch(key):
        return whole[1].lstrip("0") or "0"
    if has_thousands_marks(key):
        return re.sub(r"\D", "", key)
    if decimal := _WITH_DECIMALS.fullmatch(key):
        whole_part = decimal[1].lstrip("0") or "0"
        return f"{whole_part}.{decimal[2]}" if decimal[2].strip("0") else whole_part
    if _HEXADECIMAL.fullmatch(key):
        return str(int(key, 16))
    if _WITH_EXPONENT.fullmatch(key):
        value = float(key.replace(",", "."))
        return f"{value:.0f}" if value.is_integer() else None
    return None


def has_thousands_marks(written: str) -> bool:
    """Whether an id is a number as a spreadsheet formats it, such as '4 101'."""
    return bool(_WITH_THOUSANDS.fullmatch(written))


def without_number_format(written: str) -> str:
    """An id without the marks that a spreadsheet gives a whole number, as in '500.0' or '4,101'."""
    if written.isdecimal():
        return written
    is_formatted = _WHOLE_NUMBER.fullmatch(written) or has_thousands_marks(written)
    return id_key(written) if is_formatted else written


def numbers_in(key: str) -> int:
    """How many numbers a key is made of; 0 if it holds anything else."""
    return key.count("-") + 1 if key.replace("-", "").isdecimal() else 0


def is_local(key: str) -> bool:
    """Whether a key is a number that another site or area may use again."""
    is_short = len(key) <= len(str(LARGEST_LOCAL_ID))
    return is_short and key.isdecimal() and int(key) <= LARGEST_LOCAL_ID


def rounded_id(values: Sequence[Value]) -> Value | None:
    """An id that shows that a spreadsheet has rounded the column, if there is one.

    That is an id such as 4.6E+15, or a long one where all the long ones end in zeros.
    """
    as_text = list(map(str, values))
    if max(map(len, as_text), default=0) <= SPREADSHEET_DIGITS and "+" not in "".join(as_text):
        return None  # as in nearly every column
    smallest_long = 10**SPREADSHEET_DIGITS
    numbers = [value for value in values if not isinstance(value, str) and value >= smallest_long]
    if numbers and all(float(f"{value:.{SPREADSHEET_DIGITS}g}") == value for value in numbers):
        return numbers[0]
    written = [value for value in values if isinstance(value, str)]
    for value in written:
        if "+" in value and _SCIENTIFIC.fullmatch(value):
            return value
    long = long_numbers(written)
    if long and not any(value[SPREADSHEET_DIGITS:].strip("0") for value in long):
        return long[0]
    return None


def long_numbers(ids: Sequence[str]) -> list[str]:
    """The ids that have more digits than a spreadsheet keeps."""
    return [name for name in ids if len(name) > SPREADSHEET_DIGITS and name.isdecimal()]


def rounding_problem(value: Value) -> str:
    """What to tell of an id that `rounded_id` has found."""
    return (
        f"a spreadsheet has rounded the id {quoted(value)}, as it keeps {SPREADSHEET_DIGITS} "
        "digits; export the column as text"
    )


def id_made_a_date(values: Sequence[Value]) -> str | None:
    """An id that is a date, as 1-2 becomes; but 2001-01-02 beside 5001-01-02 is none."""
    dates = [value for value in values if isinstance(value, str) and _DATE.fullmatch(value)]
    if not dates:
        return None
    usual_shapes = set(map(shape, set(values) - set(dates)))
    return next((date for date in dates if shape(date) not in usual_shapes), None)

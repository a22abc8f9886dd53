"""Why a study file is not valid TOML, in terms of what its author typed."""

import re
import unicodedata

from pro2box.core.errors import Problem

BACKSLASH_HINT = (
    "In double quotes, a backslash starts a code like \\n. Write paths with /, or in 'single quotes'."
)
COMMA_HINT = "A comma only separates values. Write 3,600 as 3600, and 0,5 as 0.5."
_GENERAL_HINT = (
    "Put text in quotes, write numbers with a decimal point, and write paths with / or in 'single quotes'."
)
_TEXT_OR_COMMENT = re.compile(r"""("(?:\\.|[^"\\])*"|'[^']*')|#.*""")
_LONE_BACKSLASH = re.compile(r"""^[^'#]*"[^"]*\\""")
_HEADER = re.compile(r"\s*\[\[?\s*(objective|scenario|fssb|scenario\.period|recruitment\.regime)\s*\]")
_CURLY_QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"
# Each is looked for outside quotes and comments.
_CAUSES = (
    (r"\d\s*%", "a number has a percent sign", "Write 60% as 0.6."),
    (r"=\s*-?[\d.]+,\d|[\[ ,]\d+,0\d", "a number has a comma in it", COMMA_HINT),
    (
        r"\d \d{3}\b|\d\.\d{3}\.\d",
        "a number has a thousands mark",
        "Write it with digits only, such as 3600.",
    ),
    (r"=\s*\d{4}\s*[-:]\s*\d{4}", "a range of years is not a list", "Write it as [2030, 2040]."),
    (r"[=\[,]\s*\.\d", "a number starts with its decimal point", "Write .6 as 0.6."),
    (r"=\s*[\d.]+ ?(?:t|mt|kt|tonnes|tons)\b", "a number has a unit", "Write the number alone."),
    (r"=\s*(?:TRUE|FALSE|True|False)\b", "true or false has capital letters", "Write true or false."),
)


def without_text(line: str) -> str:
    """What is left of a line without its comment and the words in quotes."""
    return _TEXT_OR_COMMENT.sub(lambda match: '""' if match[1] else "", line)


def has_inner_comma(line: str) -> bool:
    """True for `[0,5, 0,5]` and `[1,500, 2,500]`, where only some of the commas have a space after them."""
    values = without_text(line)
    return bool(re.search(r"\d,\d", values) and re.search(r"\d, ", values))


def syntax_problem(file: str, lines: list[str], error: Exception) -> Problem:
    """`error` is tomllib's, which has its line only in its message."""
    message, _, where = str(error).partition(" (at ")
    at = re.match(r"line (\d+)", where)
    number = int(at[1]) if at else max(len(lines) - 1, 1)
    line = lines[number - 1]
    cause, remedy = _cause(line) or (message, _GENERAL_HINT)
    if _LONE_BACKSLASH.search(line.replace("\\\\", "")):
        remedy = BACKSLASH_HINT
    return Problem(file, number, f"this is not valid TOML: {cause}", remedy, line.strip())


def _cause(line: str) -> tuple[str, str] | None:
    code = without_text(line)
    odd = [char for char in code if not char.isascii()]
    if any(char in _CURLY_QUOTES for char in odd):
        return (
            "it has curly quotes, as a word processor writes them",
            'Type plain quotes (") in their place.',
        )
    if odd and odd[0].isalpha():
        return "a name with letters outside A to Z is not in quotes", 'Put it in plain quotes (").'
    if odd:
        name = unicodedata.name(odd[0], "special character").lower()
        return (
            f"it has the character U+{ord(odd[0]):04X} ({name}), which is not allowed here",
            "It may be invisible, or look like a plain one. Delete the line and type it again.",
        )
    if (header := _HEADER.match(code)) and re.fullmatch(r"\s*(\[[^][]*\]|\[\[[^][]*\]\])\s*", code):
        return (
            f"there is more than one {header[1]}, and one is headed [{header[1]}] with single brackets",
            f"Head each of them [[{header[1]}]], with double brackets.",
        )
    return next(((cause, remedy) for pattern, cause, remedy in _CAUSES if re.search(pattern, code)), None)

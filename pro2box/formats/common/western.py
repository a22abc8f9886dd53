"""Text that is not UTF-8 does not say what it is. Does it make sense as Western European (Windows-1252)?

Japanese, Chinese, Korean and Russian, read that way, give strings of signs and accented letters.
"""

import re

_ACCENTED = "À-ÖØ-öø-ÿŒœŠšŽž"
_WORD = re.compile(f"[A-Za-z{_ACCENTED}]+")
_SHORT_WORDS = ("à", "á", "è", "é", "í", "ó", "å", "À", "É")
_QUOTED = re.compile("“([^“”]*)”|‘([^‘’]*)’|«([^«»]*)»|¿([^?]*)\\?|¡([^!]*)!")  # noqa: RUF001
_PUNCTUATION = re.compile(r"(?<=\w)[’–—](?=\w)|(?<= )[–—•](?= )|(?<=[a-z])[’…]")  # noqa: RUF001
_LONE_SIGN = re.compile(r"(?<![^ -~])[\xa0°±µ²³×÷·ºª¼½¾§€£‰](?![^ -~])")  # noqa: RUF001


def is_western(text: str) -> bool:
    text = _QUOTED.sub(lambda quoted: f" {quoted[quoted.lastindex or 0]} ", text)
    text = _LONE_SIGN.sub(" ", _PUNCTUATION.sub(" ", text))
    return _WORD.sub("", text).isascii() and all(map(_is_western_word, _WORD.findall(text)))


def _is_western_word(word: str) -> bool:
    if word.isascii() or word in _SHORT_WORDS:
        return True
    plain = sum(letter.isascii() for letter in word)
    # Within a word, accented letters side by side have one case, as in "Ação" and "AÇÃO".
    has_mixed_pair = any(
        not (pair.islower() or pair.isupper()) for pair in re.findall(f"[{_ACCENTED}]{{2,}}", word[1:])
    )
    return 3 * plain >= len(word) and not has_mixed_pair and not re.search(f"[{_ACCENTED}]{{4}}", word)

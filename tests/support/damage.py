"""Small random accidents to a file."""

import re

_NUMBERS = ["0", "1", "2", "-1", "-9", "0.5", "1.0", "99", "-999", "2000000000"]
_EXTREMES = ["1e30", "1e-30", "1e308", "1e-320", "1e999", "NaN", "nan", "inf", "-1.#IND", "NA"]
_SYNTAX = ["2000000000*1", "0*1", "3*", "0,5", "#", '"', "'", ",,", "/", "_", "true", "null", "[]", '"a"']
_JUNK = [*_NUMBERS, *_EXTREMES, *_SYNTAX, "x", "\x00", "\x1a", "é", "\n"]
# A value of TOML, JSON or CSV, without the punctuation around it.
_VALUE = re.compile(r'"[^"]*"|[^\s,:=\[\]{}]+')


def _damage_list(items, rng, junk):
    at, other = rng.randrange(len(items)), rng.randrange(len(items))
    match rng.choice(["drop", "repeat", "swap", "corrupt", "corrupt"]):
        case "drop":
            del items[at]
        case "repeat":
            items.insert(at, items[at])
        case "swap":
            items[at], items[other] = items[other], items[at]
        case _:
            items[at] = junk(items[at])


def _junk(token, rng):
    return rng.choice([*_JUNK, "-" + token, token + "0", token.replace(".", ",")])


def _damage_line(line, rng, is_punctuated):
    if is_punctuated and (values := list(_VALUE.finditer(line))) and rng.random() < 0.8:
        value = rng.choice(values[1:] or values)
        new = rng.choice(_NUMBERS) if rng.random() < 0.4 else _junk(value[0], rng)
        return line[: value.start()] + new + line[value.end() :]
    has_remark = re.match(r"[-\d].*  [a-zA-Z]", line)
    tokens = (line.split("  ")[0] if has_remark else line).split()
    _damage_list(tokens, rng, lambda token: _junk(token, rng))
    return " ".join(tokens)


def damaged(name, data, rng):
    if rng.random() < 0.03:
        return data[: rng.randrange(len(data))]
    if b"\0" in data or not data.isascii():
        if rng.random() < 0.5:
            return data[: rng.randrange(len(data))]
        at = 4 * rng.randrange(len(data) // 4)
        return data[:at] + rng.choice([rng.randbytes(4), bytes(4), b"\0\0\xc0\x7f"]) + data[at + 4 :]
    lines = data.decode().splitlines()
    filled = [at for at, line in enumerate(lines) if line.strip() and not line.startswith("#")]
    if rng.random() < 0.3 or not filled:
        _damage_list(lines, rng, lambda line: line[: rng.randrange(len(line) + 1)])
    else:
        at = rng.choice(filled)
        lines[at] = _damage_line(lines[at], rng, name.suffix in (".toml", ".json", ".csv"))
    return "\n".join([*lines, ""]).encode()

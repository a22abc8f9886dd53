"""Run records of earlier formats. They kept some values only in words, which are fixed by now."""

import re
from typing import Any

from pro2box.core.notes import Kind

_CORRECTION = re.compile(r"\((D[0-9]+)\): (.*?)(?=; \(D[0-9]+\)|\.(?: This changes no advice\.)?$)")
_KINDS = {Kind.ONE_START: "overconfident", Kind.SHORTFALL: "the TAC could not be taken from"}


def migrated(values: dict[str, Any]) -> dict[str, Any]:
    """The values of the present format."""
    for number, step in ((1, _from_format_1), (2, _from_format_2)):
        if values["format"] <= number:
            values = values | step(values)
    return {"with_fleet_multipliers": []} | values


def _from_format_1(values: dict[str, Any]) -> dict[str, Any]:
    settings = values["settings"]
    targets = settings.get("SPR targets") or settings.get("Benchmarks", "")
    return {
        "options": values["options"] | {"as_original": False},
        "warnings": [note for note in values["notes"] if "may not follow this model" in note],
        "default_proxy": "msy",
        "spr_targets": [float(number) / 100 for number in re.findall(r"([\d.]+)%", targets)],
        "reported_status": {},
        "assessment_f": "",
        "constant_tacs": [],
    }


def _from_format_2(values: dict[str, Any]) -> dict[str, Any]:
    notes = list(dict.fromkeys([*values["notes"], *values["warnings"]]))
    kinds = [next((kind for kind in _KINDS if _KINDS[kind] in note), Kind.GENERAL) for note in notes]
    found = [pair for note in notes if note.startswith("Differs from") for pair in _CORRECTION.findall(note)]
    codes = sorted({code for code, _ in found}, key=lambda code: int(code[1:]))
    tacs = [re.fullmatch(r"TAC (\d[\d,]*(?:\.\d+)?)", label) for label in values["scenarios"]]
    return {
        "notes": notes,
        "is_chain": False,
        "summaries": [],
        "descriptions": [],
        "management": {},
        "uncertainty": {},
        "note_kinds": [[kind.value, ""] for kind in kinds],
        "corrections": {code: "; ".join(text for each, text in found if each == code) for code in codes},
        "constant_tacs": values["constant_tacs"] or [tac and float(tac[1].replace(",", "")) for tac in tacs],
    }

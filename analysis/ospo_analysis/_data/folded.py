"""Configs of winners that differ by setting.

A config cannot give a method other keys in each case. So `winners` writes an entry under `methods`
for each part of the sweep, named METHOD@CASE@N, with that part's keys. Loading undoes this.
"""

import re
from dataclasses import replace
from typing import Any

from .file import ResultsFile
from .keys import CASE, METHOD, is_setting

AXIS = "sweep."  # before a key of a method or a case, it makes a list an axis
_NAME = re.compile(r"([^@]+)@([^@]*)@\d+")
_JOINT = " @ "


def folded_name(method: str, case: str, number: int) -> str:
    return "@".join([method.replace("@", "_"), case.replace("@", "_"), str(number)])


def folded_label(method: str, case: str, number: int) -> str:
    labels = (each.replace("@", "@@") for each in (method, case) if each)
    return _JOINT.join([*labels, str(number)])


def is_folded(file: ResultsFile) -> bool:
    entries = file.config.get("methods")
    return (
        isinstance(entries, dict)
        and METHOD in file.key_columns
        and CASE not in file.key_columns
        and all(
            _NAME.fullmatch(str(name))
            and isinstance(keys, dict)
            and _JOINT in str(keys.get("label"))
            for name, keys in entries.items()
        )
    )


def unfolded(file: ResultsFile) -> ResultsFile:
    """The file as if it had the methods and the cases of the sweep that tuned them."""
    sections: dict[str, dict[str, dict[str, Any]]] = {"methods": {}, "cases": {}}
    method_of, case_of = {}, {}
    for name, entry in file.config["methods"].items():
        method_of[name], case_of[name], _ = name.split("@")
        labels = [each.replace("@@", "@") for each in entry["label"].split(_JOINT)]
        method = sections["methods"].setdefault(method_of[name], {})
        case = sections["cases"].setdefault(case_of[name], {})
        for key, value in entry.items():
            plain = key.removeprefix(AXIS)
            if plain not in file.key_columns or not is_setting(plain):
                (case if is_setting(plain) and case_of[name] else method)[plain] = value
        method["label"], case["label"] = labels[0], labels[1]
    names, keys = file.rows[METHOD], file.key_columns
    rows = file.rows.assign(**{METHOD: names.map(method_of)})
    if "" in sections["cases"]:
        del sections["cases"]
    else:
        rows, keys = rows.assign(**{CASE: names.map(case_of)}), [*keys, CASE]
    return replace(file, config=file.config | sections, key_columns=keys, rows=rows)

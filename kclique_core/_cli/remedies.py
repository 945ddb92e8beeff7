"""Messages for standard error. The library's remedies name its keywords; here they name flags, ready to paste."""

from __future__ import annotations

import ast
import re
import shlex
import sys
from collections.abc import Callable

from .output import printable

_TEXT = r'"(?:[^"\\]|\\["\\nrt]|\\u[0-9a-f]{4})*"'
_ATOM = rf"(?:{_TEXT}|-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)"
_LIST = rf"\[{_ATOM}(?:, {_ATOM})*\]"
_END = rf"(?:{_ATOM}|{_LIST})"
_OPTION = (
    r"(?:format|delimiter|two_mode|columns|split|missing|vertices_on|weights|min_weight)="
    rf"(?:{_END}|\({_END}(?:, {_END})+\))(?=[ .,;]|$)"
)


def _flag(name: str, value: object) -> str:
    text = str(value).replace("\t", "\\t").replace("\n", "\\n") if name in ("split", "delimiter") else str(value)
    # Double quotes work in every shell, but only single ones keep `$` and the like from a POSIX shell.
    is_plain = re.fullmatch(r"[\w .,;|()\[\]#/-]+", text) and shlex.quote(text) != text
    quoted = f'"{text}"' if is_plain else shlex.quote(text)
    return f"--{name.replace('_', '-')}{'=' if text.startswith('-') else ' '}{quoted}"


def _listed(end: object) -> str:
    """Columns as --columns takes them."""
    if isinstance(end, list | tuple):
        return ("[{}]" if isinstance(end, list) else "{}").format(",".join(map(_listed, end)))
    return '"{}"'.format(str(end).replace('"', '""')) if re.search(r'[,"\]]|^[ \[]', str(end)) else str(end)


def _flags(match: re.Match[str]) -> str:
    """A run of keywords with their values, as a `Reading` prints them."""
    flags = []
    for option in re.findall(_OPTION, match[0]):
        name, _, code = option.partition("=")
        value = ast.literal_eval(code)
        values = value if name == "missing" else [_listed(value) if isinstance(value, list | tuple) else value]
        flags += [_flag(name, each) for each in values]
    return " ".join(flags)


# Each must follow a space. The first that matches is taken.
_FLAG_SPELLINGS: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"'[^']*'": r"\g<0>",  # a piece of the user's file
    r"header=True": "--header",
    r"header=False": "--no-header",
    r'format="(\w+)" or "(\w+)"': r"--format \1 or --format \2",
    r'two_mode="((?:(?!", \w+=).)*?)"(?= or two_mode=| to link )': lambda match: _flag("two_mode", match[1]),
    rf"{_OPTION}(?:, {_OPTION})*": _flags,
    r"columns=\((\w+), (\w+)\)": r"--columns \1,\2",
    r"columns=\((\w+), (\w+), (\w+)\)": r"--columns \1,\2,\3",
    r"(columns|delimiter) and (header|split)(?= apply)": r"--\1 and --\2",
    r"(delimiter)(?= applies)|(?<=omit )(mutual)": r"--\g<0>",
    r"mutual=True": "--mutual",
    r"weights=True": "--weights",
    r"use_weights=False": "--ignore-weights",
    r"min_weight=0(?= to drop)": "--min-weight 0",
    r"compress=True": "--compress",
    r"(columns|vertices)=(?=[\s.,;]|$)": r"--\1",
    r"(two|min|time|relative)_(mode|weight|limit|error)(?=[.,;]?(?:\s|$))": r"--\1-\2",
    r"limits=Limits\(\w+=\.\.\.\) or ": "",
    r"r = (\d+)(?= would fit)": r"-r \1",
    # Remedies that only Python has.
    r"(by itself), or pass pandas\.read_excel\(.*?\) to load": r"\1",
    r"and pass the graph to load": "in Python and write it as GraphML",
}
_ANY_KEYWORD = re.compile("(?<= )(?:" + "|".join(_FLAG_SPELLINGS) + ")")


def with_flags(message: str) -> str:
    """One pass, so that a column's name in a flag is never taken for a keyword."""

    def spell(found: re.Match[str]) -> str:
        for keyword, flag in _FLAG_SPELLINGS.items():
            if match := re.compile(keyword).match(message, found.start()):
                return match.expand(flag) if isinstance(flag, str) else flag(match)
        return found[0]

    return _ANY_KEYWORD.sub(spell, message)


def say(message: str) -> None:
    print("kclique:", printable(" ".join(with_flags(message).strip().splitlines())), file=sys.stderr)

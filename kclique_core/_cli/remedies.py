"""Messages for standard error. The library's remedies name its keywords; here they name flags, ready to paste."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Callable

from .output import printable


def _two_mode(match: re.Match[str]) -> str:
    name = match[1]
    # Double quotes work in every shell, but only single ones keep `$` and the like from a POSIX shell.
    quoted = f'"{name}"' if " " in name and re.fullmatch(r"[\w .()#/-]+", name) else shlex.quote(name)
    return f"--two-mode{'=' if name.startswith('-') else ' '}{quoted}"


# Each must follow a space. The first that matches is taken.
_FLAG_SPELLINGS: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"'[^']*'": r"\g<0>",  # a piece of the user's file
    r"header=True": "--header",
    r"header=False": "--no-header",
    r'format="(\w+)" or "(\w+)"': r"--format \1 or --format \2",
    r'format="(\w+)"': r"--format \1",
    r"columns=\((\w+), (\w+)\)": r"--columns \1,\2",
    r"columns=\((\w+), (\w+), (\w+)\)": r"--columns \1,\2,\3",
    r"columns and header(?= apply)": "--columns and --header",
    r'two_mode="(.*?)"(?= or two_mode=| to link )': _two_mode,
    r"two_mode=(\d+)": r"--two-mode \1",
    r'weights="count"': "--weights count",
    r"weights=True": "--weights",
    r"compress=True": "--compress",
    r"(columns|vertices)=(?=[\s.,;]|$)": r"--\1",
    r"(two|min|time|relative)_(mode|weight|limit|error)(?=[.,;]?(?:\s|$))": r"--\1-\2",
    r"limits=Limits\(\w+=\.\.\.\) or ": "",
    r"([kr]) = (\d+)(?= would fit)": r"-\1 \2",
    r"dense_groups(?= stores)": "`kclique groups`",
    # Remedies that only Python has.
    r"(each vertex), or name the column of ids with with_attributes\(.*?\)": r"\1",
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

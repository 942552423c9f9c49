"""Put the command's messages into the terms of Python: keywords in place of flags."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields

from euler_cli.errors import UsageError
from euler_cli.extractors.registry import BUILT_IN
from euler_cli.options.options import Options
from euler_cli.options.spellings import flag
from euler_cli.options.values import BEST, CHOICES, RANGES
from euler_cli.phrases import printable
from euler_cli.rotation.orders import parse_order
from euler_cli.timing.finding import NO_COLUMN

KEYWORDS = {field.name: field for field in fields(Options)}
_KEYWORD_OF = {flag(name): name for name in KEYWORDS}
# What only the command takes. A flag that is neither here nor a keyword is another program's.
COMMAND_ONLY = frozenset(
    {"-o", "--output", "--out-dir", "--include", "--exclude", "--jobs", "--skip-existing"}
    | {"--scheduler", "--quiet", "--debug", "--json", "--help", "--sheet"}
    | {"--tolerance", "--by", "--align", "--lag"}
)
_FLAG = re.compile(r"(?<![\w-])(?:--[a-z]+(?:-[a-z]+)*|-o\b)")
# The word after a flag may be its value. Punctuation that ends a clause is no part of that word.
_WORD = r"(?!--[a-z])(\S+?(?:\.\.\.)?)(?=[.,;:?)`]*(?:\s|$))"
_FLAG_AND_WORD = re.compile(rf"({_FLAG.pattern})(?: {_WORD})?")
_QUOTED = r"""(?<!\w)(?:'[^'\n]*'|"[^"\n]*")(?!\w)"""
_VALUES = CHOICES | {"range": RANGES, "method": BUILT_IN, "time": (NO_COLUMN,)}
_VALUES |= dict.fromkeys(("up", "forward", "twist_axis", "zero_heading"), ("x", "y", "z"))
_NAMING_OPTIONS = ("group_by", "time", "track", "section", "method", "encoding", "delimiter")
# Users' text is set aside while the rest is reworded, and a number between these stands for it.
_OPEN, _CLOSE = "\x02", "\x03"


@dataclass(frozen=True)
class Wording:
    own_text: Collection[str] = ()
    """The user's names, paths and values, which stay as they are."""
    unfit: Collection[str] = ()
    """Keywords that this function does not take, and so must not advise."""

    def of_finding(self, text: str) -> str:
        """For an error's first line or a warning, whose first sentence always stays."""
        return self._reworded(text, staying=1)

    def of_remedy(self, text: str) -> str:
        return self._reworded(text, staying=0)

    def _of_places(self, text: str) -> str:
        """Overridden where the command's names for rows and columns would mean nothing."""
        return text

    def _reworded(self, text: str, staying: int) -> str:
        set_aside: list[str] = []

        def stand_in(match: re.Match[str]) -> str:
            set_aside.append(match[0])
            return f"{_OPEN}{len(set_aside) - 1}{_CLOSE}"

        text = re.sub("|".join([*self._own_patterns(), _QUOTED]), stand_in, text)
        text = self._without_unfit_advice(text, staying)
        text = _FLAG_AND_WORD.sub(lambda match: self._as_keyword(match, set_aside), text)
        text = self._of_places(text)
        return re.sub(rf"{_OPEN}(\d+){_CLOSE}", lambda match: set_aside[int(match[1])], text)

    def _own_patterns(self) -> Iterable[str]:
        """Only text that rewording could alter needs to be set aside."""
        at_risk = {text for text in self.own_text if re.search(r"--|-o\b|`|the file", text)}
        for text in sorted(at_risk, key=len, reverse=True):
            yield rf"(?<![\w-]){re.escape(printable(text))}(?![\w-])"

    def _without_unfit_advice(self, text: str, staying: int) -> str:
        """Drop each aside, clause or sentence that advises what cannot be done from here."""

        def unless_unfit(match: re.Match[str]) -> str:
            return "" if self._is_unfit(match[0]) else match[0]

        text = re.sub(r" \([^()]*\)", unless_unfit, text)
        text = re.sub(r"(?:;|, or) [^;\n]*?(?=;|, or |\.(?:\s|$))", unless_unfit, text)
        sentences = re.findall(r"(?s).+?(?:(?<!\.)[.?](?:\s+|$)|$)", text)
        later = [sentence for sentence in sentences[staying:] if not self._is_unfit(sentence)]
        return "".join([*sentences[:staying], *later]).rstrip()

    def _is_unfit(self, text: str) -> bool:
        flags = _FLAG.findall(text)
        needs_a_file = "`euler inspect" in text or "`euler plot" in text
        return needs_a_file or any(
            each in COMMAND_ONLY or _KEYWORD_OF.get(each) in self.unfit for each in flags
        )

    def _as_keyword(self, match: re.Match[str], set_aside: list[str]) -> str:
        """--smooth becomes smooth=True, --order zxy becomes order="zxy", and --order `order`."""
        keyword, word = _KEYWORD_OF.get(match[1]), match[2]
        rest = match[0].removeprefix(match[1])
        if keyword is None:
            return match[0]
        following = match.string[match.end() :]
        comma = "," if following.startswith(" --") else ""
        if isinstance(KEYWORDS[keyword].default, bool):
            return f"{keyword}=True{rest or comma}"
        ends_clause = bool(comma) or not following.startswith(" ")
        if word is None or not self._is_value(keyword, word, ends_clause):
            return f"`{keyword}`{rest}"
        if found := re.fullmatch(rf"{_OPEN}(\d+){_CLOSE}", word):
            is_literal = set_aside[int(found[1])][0] in "'\""
        else:
            is_literal = _is_number(word) or (word.isupper() and word.isalpha())
            is_literal &= not _is_order(keyword, word)
        return f"{keyword}={word}{comma}" if is_literal else f'{keyword}="{word}"{comma}'

    def _is_value(self, keyword: str, word: str, ends_clause: bool) -> bool:
        """Whether the word after a flag is its value, and not the next word of the sentence."""
        if word.startswith(("(", "`")):
            return False
        if not re.fullmatch("[a-z]+", word):
            return True
        if word in _VALUES.get(keyword, ()) or _is_order(keyword, word):
            return True
        return keyword in _NAMING_OPTIONS and (ends_clause or word in self.own_text)


@dataclass(frozen=True)
class FrameWording(Wording):
    def _of_places(self, text: str) -> str:
        return _capitalised(re.sub(r"\b([Tt]he) file\b", r"\1 frame", text))


@dataclass(frozen=True)
class ArrayWording(Wording):
    """For an array, whose columns have no names that the user would know."""

    joint_width: int | None = None
    """The numbers in each joint's rotation; None if the array has no axis of joints."""

    def _of_places(self, text: str) -> str:
        text = re.sub(r"(, )?columns? col(\d+)(?:(?:,|\.\.)col\d+)*", self._of_columns, text)
        text = re.sub(r"\brow (\d[\d,]*\d|\d)", _with_index, text)
        return _capitalised(re.sub(r"\b([Tt]he) file\b", r"\1 array", text))

    def _of_columns(self, match: re.Match[str]) -> str:
        comma, first = match[1] or "", int(match[2])
        if self.joint_width:
            return comma + joint_name((first - 1) // self.joint_width)
        return "" if comma else "the array"


def joint_name(index: int) -> str:
    """The name of the track that an array holds at this index of its second axis."""
    return f"joint{index}"


def _with_index(row: re.Match[str]) -> str:
    return f"{row[0]} (index {int(row[1].replace(',', '')) - 1})"


def _capitalised(text: str) -> str:
    return re.sub("^the ", "The ", text)


def _is_number(word: str) -> bool:
    return re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", word) is not None


def _is_order(keyword: str, word: str) -> bool:
    if keyword not in ("order", "from_order"):
        return False
    try:
        parse_order(word)
    except UsageError:
        return word == BEST
    return True

"""Commands for the user to paste into a shell."""

import os
import re
import shlex


def command_line(*words: str) -> str:
    """The words as one command, each quoted so that the user's shell passes it on unchanged."""
    return " ".join(map(_for_windows if os.name == "nt" else _for_posix, words))


def _for_windows(word: str) -> str:
    """A word in double quotes, which cmd and PowerShell both take, unless they would expand it."""
    if re.fullmatch(r"[\w.:/\\-]+", word):
        return word
    # No quoting of $ or % suits both shells. Only cmd sets PROMPT.
    if "PROMPT" in os.environ:
        # A caret shields a percent sign, but only outside quotes.
        return "^%".join(_for_cmd(part) if part else "" for part in word.split("%")) or '""'
    if "$" in word or "`" in word:
        # PowerShell takes curly quotes for straight ones.
        return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"
    return '"' + word.replace('"', '""') + '"'


def _for_cmd(text: str) -> str:
    """Text in double quotes. Backslashes before a quote are doubled, lest they escape it."""
    return '"' + re.sub(r'\\+(?="|\Z)', r"\g<0>\g<0>", text).replace('"', '""') + '"'


def _for_posix(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    # Control characters may not reach the terminal, but must reach the command.
    escaped = (
        chr(b) if 32 <= b < 127 and b not in b"'\\" else f"\\x{b:02x}" for b in os.fsencode(word)
    )
    return f"$'{''.join(escaped)}'"

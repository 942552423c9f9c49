"""How euler was installed, and so which command adds one of its extras.

No command names euler alone. It is not on PyPI, where that name may be a stranger's package.
"""

import json
import re
import sys
import tomllib
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from euler_cli.shell import command_line

_DISTRIBUTION = "euler-convert"


def install_command(extra: str, library: str) -> str:
    """The command that brings `extra` into this environment. `library` is the one now missing."""
    home = Path(sys.prefix)
    libraries = _libraries_of(extra) or [library]
    if (home / "pipx_metadata.json").is_file() and home.parent.name == "venvs":
        return command_line("pipx", "inject", home.name, *libraries)
    if again := _uv_tool_again(home / "uv-receipt.toml", extra):
        return command_line(*again)
    if _recorded("INSTALLER").strip() == "uv" or find_spec("pip") is None:
        return command_line("uv", "pip", "install", "--python", sys.executable, *libraries)
    return command_line(sys.executable, "-m", "pip", "install", *libraries)


def _libraries_of(extra: str) -> list[str]:
    with suppress(metadata.PackageNotFoundError):
        pattern = rf"([\w.-]+).*;.*extra == ['\"]{re.escape(extra)}['\"]"
        matches = (re.match(pattern, line) for line in metadata.requires(_DISTRIBUTION) or ())
        return [match[1] for match in matches if match and match[1] != _DISTRIBUTION]
    return []


def _uv_tool_again(receipt: Path, extra: str) -> list[str]:
    """A uv tool keeps only what it was installed with, so it is installed again with `extra`.

    Empty if this is no uv tool, or if doing so would fail or lose a plug-in.
    """
    with suppress(OSError, ValueError, LookupError):
        tool = tomllib.loads(receipt.read_text("utf-8"))["tool"]
        (requirement,) = tool["requirements"]
        if source := _source():
            extras = ",".join(sorted({*requirement.get("extras", ()), extra}))
            words = ["uv", "tool", "install"]
            if "python" in tool:
                words += ["--python", tool["python"]]
            if "editable" in requirement:
                words.append("--editable")
            return [*words, f"{_DISTRIBUTION}[{extras}] @ {source}"]
    return []


def _source() -> str:
    """The clone, wheel or git URL that euler came from; empty if it is unknown or gone."""
    origin = json.loads(_recorded("direct_url.json") or "{}")
    url: str = origin.get("url", "")
    place = urlsplit(url)
    if place.scheme == "file" and not Path(url2pathname(place.path)).exists():
        return ""
    if vcs := origin.get("vcs_info"):
        url = f"{vcs['vcs']}+{url}"
        if "requested_revision" in vcs:
            url += f"@{vcs['requested_revision']}"
    if "subdirectory" in origin:
        url += f"#subdirectory={origin['subdirectory']}"
    return url


def _recorded(name: str) -> str:
    """A file that the installer left about euler; empty if there is none."""
    with suppress(metadata.PackageNotFoundError):
        return metadata.distribution(_DISTRIBUTION).read_text(name) or ""
    return ""

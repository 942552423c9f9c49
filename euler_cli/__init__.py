"""Convert quaternions and matrices into right, continuous Euler angles.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING, Any

from euler_cli.errors import EulerError, EulerWarning

if TYPE_CHECKING:
    from euler_cli.api import (
        convert_file,
        convert_frame,
        from_euler,
        register_extractor,
        register_reader,
        smooth,
        to_euler,
    )

__version__ = "0.1.0"
__all__ = [
    "EulerError",
    "EulerWarning",
    "convert_file",
    "convert_frame",
    "from_euler",
    "register_extractor",
    "register_reader",
    "smooth",
    "to_euler",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `euler --help` does not pay for NumPy and Arrow.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from euler_cli import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""rkopt: what is the least material that carries this?

The public names are listed in `_public`, and imported on first use so that the command's help
does not wait for JAX.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rkopt._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        if name == "__all__" or not name.startswith("_"):
            if _is_submodule(name):
                return import_module(f"rkopt.{name}")
            public = import_module("rkopt._public")
            if hasattr(public, name):
                return getattr(public, name)
        raise AttributeError(f"module 'rkopt' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return import_module("rkopt._public").__all__

    def _is_submodule(name: str) -> bool:
        if not (name.isidentifier() and name.islower()):
            return False
        return find_spec(f"rkopt.{name}") is not None

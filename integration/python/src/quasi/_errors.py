import importlib
from typing import Any


class QuasiError(RuntimeError):
    """A failure of the quasi command or of a broker, or a result that cannot be used."""


def optional(module: str, purpose: str) -> Any:
    """Import a module of a library that the package does not require, or say what needs it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        library = module.partition(".")[0]
        raise ModuleNotFoundError(f"{purpose} needs {library}: pip install {library}", name=error.name) from error

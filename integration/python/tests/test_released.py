"""A program that was written against a release keeps working: its names are there, and its calls fit.

released.txt has a line for each name of the first release, with the signature of what can be called. At a release,
`python test_released.py > released.txt` records what is promised from then on.
"""

import dataclasses
import importlib
import inspect
import typing
from pathlib import Path

import pytest

import quasi

PROMISED = dict(line.partition(" ")[::2] for line in Path(__file__).with_name("released.txt").read_text().splitlines())
PROTOCOLS = ("__call__", "__enter__", "__exit__")


def parameters(function):
    """Return each parameter as text. The keywords that a **settings stands for count as parameters."""
    texts = []
    for parameter in inspect.signature(function).parameters.values():
        if typing.get_origin(parameter.annotation) is typing.Unpack:
            (settings,) = typing.get_args(parameter.annotation)
            texts += [f"*{name}=" for name in settings.__annotations__]
        else:
            mark = "*" if parameter.kind is parameter.KEYWORD_ONLY else ""
            texts.append(
                mark + parameter.name + ("" if parameter.default is parameter.empty else f"={parameter.default!r}")
            )
    return texts


def exported():
    """Yield each exported name, with its parameters. A star marks those that are only keywords."""
    adapters = [f"quasi.{path.stem}" for path in sorted(Path(quasi.__file__).parent.glob("[a-z]*.py"))]
    for module in (quasi, *map(importlib.import_module, adapters)):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(item) and issubclass(item, Exception)
            yield path, [base.__name__ for base in item.__bases__] if is_error else parameters(item)
            if inspect.isclass(item):
                yield from ((f"{path}.{member}", texts) for member, texts in members(item))


def members(kind):
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    own = {name for base in kind.__mro__ if base.__module__.startswith("quasi") for name in vars(base)}
    for name in sorted(fields | own):
        if not name.startswith("_") or name in PROTOCOLS:
            member = getattr(kind, name, None)
            yield name, parameters(member) if inspect.isfunction(member) else []


def fits(promised, present):
    """Tell whether each call with the promised parameters means the same with the present ones."""
    positional = [text for text in promised if not text.startswith("*")]
    added_are_optional = all("=" in text for text in present if text not in promised)
    return present[: len(positional)] == positional and set(promised) <= set(present) and added_are_optional


def test_released_names_and_signatures_hold():
    present = dict(exported())
    assert not PROMISED.keys() - present.keys()
    assert not {name: present[name] for name, texts in PROMISED.items() if not fits(texts.split(), present[name])}


@pytest.mark.parametrize(
    ("present", "verdict"),
    [
        ("a b=1 *c=2", True),
        ("a b=1 d=0 *c=2 *e=", True),
        ("b=1 a *c=2", False),
        ("a b=2 *c=2", False),
        ("a b=1", False),
        ("a b=1 *c=2 *d", False),
    ],
)
def test_only_optional_parameters_may_be_added(present, verdict):
    assert fits(["a", "b=1", "*c=2"], present.split()) == verdict


if __name__ == "__main__":
    for name, texts in exported():
        print(name, *texts)

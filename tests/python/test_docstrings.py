"""The reference is made from the docstrings, so they must explain every public name."""

import inspect
import re
from pkgutil import resolve_name

import phisd
import phisd.ase
import pytest
from phisd._options import Options

# "... are as in [`phisd.find_saddle`][]" passes on the names that a docstring does not explain.
POINTER = re.compile(r"are\s+as\s+in\s+\[`([\w.]+)`\]\[\]")


def own_bases(cls):
    return [base for base in cls.__mro__ if base.__module__.startswith("phisd")]


def public_objects():
    for module in phisd, phisd.ase:
        for name in set(module.__all__) - {"__version__"}:
            full_name, value = f"{module.__name__}.{name}", getattr(module, name)
            yield full_name, value
            for base in own_bases(value) if inspect.isclass(value) else []:
                for key, member in vars(base).items():
                    is_code = inspect.isfunction(member) or isinstance(member, property)
                    if is_code and (key == "__call__" or not key.startswith("_")):
                        yield f"{full_name}.{key}", member


PUBLIC = dict(sorted(public_objects(), key=lambda pair: pair[0]))


def section(value, title):
    """Its entries' names. The docstring is the object's own, and never one from ASE or dict."""
    found = re.search(rf"^{title}:\n((?: .*\n?)+)", inspect.cleandoc(value.__doc__), re.M)
    return set(re.findall(r"^    \**(\w+)(?: \(.*?\))?: \S", found[1], re.M)) if found else set()


def explained(value, title):
    pointer = POINTER.search(value.__doc__)
    return section(value, title) | (section(resolve_name(pointer[1]), title) if pointer else set())


def parameters(value):
    function = vars(value).get("__init__") if inspect.isclass(value) else value
    names = inspect.signature(function).parameters if inspect.isfunction(function) else []
    return {name for name in names if name != "self" and not name.startswith("_")}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_explains_every_parameter_and_attribute(name):
    value = PUBLIC[name]
    assert value.__doc__
    assert section(value, "Args") <= parameters(value) <= explained(value, "Args")
    if inspect.isclass(value):
        fields = {key for base in own_bases(value) for key in inspect.get_annotations(base)}
        attributes = {key for key in fields if not key.startswith("_")}
        assert attributes <= explained(value, "Attributes") | section(value, "Args")
    elif inspect.isfunction(value) and value.__annotations__["return"] is not None:
        assert re.search(r"^ *(Returns|Yields):$", value.__doc__, re.M)


def test_find_saddle_explains_the_shared_keywords():
    assert section(phisd.find_saddle, "Keyword Args") == Options.__optional_keys__

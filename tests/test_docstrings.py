"""Each public name says what it takes, with an example that works."""

import doctest
import inspect
import re
from enum import Enum

import pytest

import pricecycle
import qcasm

PACKAGES = [qcasm, pricecycle]

public_names = pytest.mark.parametrize(
    ("package", "name"),
    [
        pytest.param(package, name, id=f"{package.__name__}.{name}")
        for package in PACKAGES
        for name in package.__all__
    ],
)


@public_names
def test_the_example_gives_what_it_shows(package, name):
    """An example may use its package, and the package's public names, without importing them."""
    names = {each: getattr(package, each) for each in package.__all__}
    text = names[name].__doc__ or ""
    test = doctest.DocTestParser().get_doctest(
        text, names | {package.__name__: package}, name, None, 0
    )
    assert any(example.want for example in test.examples), "no example shows a result"
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test).failed == 0


@public_names
def test_every_parameter_is_explained(package, name):
    thing = getattr(package, name)
    if inspect.isclass(thing) and issubclass(thing, Enum | Exception):
        parameters = set()
    else:
        parameters = set(inspect.signature(thing).parameters)
    prose = (thing.__doc__ or "").partition(">>>")[0]
    fields = re.findall(r'^    (\w+): .*\n    """', inspect.getsource(thing), re.MULTILINE)
    assert prose.strip()
    assert parameters - {*re.findall(r"\w+", prose), *fields} == set()

"""A method, the kind of model that it serves, and the choice among several."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from queuecli.errors import InputError, NoMethodError, unknown

Model = TypeVar("Model")
Answer = TypeVar("Answer")
Asked = ParamSpec("Asked")

SIMULATE = "simulate"


@dataclass(frozen=True)
class Method(Generic[Asked, Answer]):
    """Make one with `method`, which lets the type checker hold its parts to one kind of model."""

    name: str
    scope: str  # in words, for `queuecli methods` and for messages
    serves: type
    solver: Callable[Concatenate[Any, Asked], Answer]
    when: Callable[[Any], bool]
    by_default: Callable[[Any], bool]
    approximation: str | None = None  # what the user is told, if it is not exact

    def applies(self, model: object) -> bool:
        return isinstance(model, self.serves) and self.when(model)

    def solve(self, model: object, /, *args: Asked.args, **kwargs: Asked.kwargs) -> Answer:
        if not isinstance(model, self.serves):
            raise TypeError(
                f"the method {self.name} serves {self.serves.__name__}, not {type(model).__name__}"
            )
        return self.solver(model, *args, **kwargs)


def always(_: object) -> bool:
    return True


def never(_: object) -> bool:
    return False


def method(
    name: str,
    scope: str,
    serves: type[Model],
    solver: Callable[Concatenate[Model, Asked], Answer],
    when: Callable[[Model], bool] = always,
    by_default: Callable[[Model], bool] = always,
    approximation: str | None = None,
) -> Method[Asked, Answer]:
    """`solver` is right for models of the kind `serves` whose laws pass the test `when`.

    For those that fail the test `by_default`, it is used only if it is asked for by name.
    """
    return Method(name, scope, serves, solver, when, by_default, approximation)


def candidates(
    table: Sequence[Method[Asked, Answer]], model: object, name: str | None
) -> Iterator[Method[Asked, Answer]]:
    """The method called `name`, or else all that apply, best first. There is at least one."""
    if name is None:
        usable = (each for each in table if each.applies(model) and each.by_default(model))
    else:
        usable = (each for each in table if each.name == name and each.applies(model))
    if (first := next(usable, None)) is None:
        raise _none_applies(table, model, name)
    yield first
    yield from usable


def _none_applies(table: Sequence[Method[..., Any]], model: object, name: str | None) -> InputError:
    if name is None:
        return NoMethodError(
            "no exact method answers this question for this queue, but simulation does."
        )
    named = [each for each in table if each.name == name]
    if not named:
        return unknown("method", name, [*(each.name for each in table), SIMULATE])
    others = [each.name for each in table if each.applies(model)]
    return InputError(
        f"the method {name} does not apply here: it is for {named[0].scope}. "
        f"This queue can use: {', '.join([*others, SIMULATE])}."
    )

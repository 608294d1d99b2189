"""Stages that run on demand, and run again only when something that they read has changed."""

import functools
from collections.abc import Callable, Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any, Concatenate, NamedTuple, ParamSpec, Self, TypeAlias, TypeVar

from workbench._core.accounts import Account, collected_accounts
from workbench._core.errors import collected_warnings
from workbench.assessment.settings import Changes, Reads, Settings, noted_reads

P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R", bound="Runner")
Key: TypeAlias = tuple[Hashable, ...]  # a stage's name, then its arguments


class Done(NamedTuple):
    """A stage's result, with all that went into it."""

    value: Any
    token: object  # stands for this very result, without keeping it alive
    reads: Reads
    used: dict[Key, object]  # the tokens of earlier stages, in the order of their use
    warnings: list[str]
    accounts: list[Account]


def stage(
    section: str | None = None,
) -> Callable[[Callable[Concatenate[R, P], T]], Callable[Concatenate[R, P], T]]:
    """Make a method of a `Runner` a stage. The causes of its errors lie in `section`, if given."""

    def decorate(method: Callable[Concatenate[R, P], T]) -> Callable[Concatenate[R, P], T]:
        @functools.wraps(method)
        def remembered(run: R, /, *args: P.args, **options: P.kwargs) -> T:
            key = (method.__name__, *args)
            return run.result(key, section, lambda: method(run, *args, **options))

        return remembered

    return decorate


class Runner:
    """One run of some stages. Their order is that in which they call each other."""

    def __init__(self, settings: Settings, memory: dict[Key, Done] | None = None):
        self.settings = settings
        self._memory = {} if memory is None else memory  # the latest of each stage, in any run
        self._done: dict[Key, Done] = {}
        self._using: list[dict[Key, object]] = []

    def changed(self, changes: Changes) -> Self:
        """A run with other settings, which takes over each stage that they do not touch."""
        return type(self)(self.settings.changed(changes), self._memory)

    def varied(self, changes: Changes, **given: object) -> Self:
        """The same, with results `given` for some stages, and no mark left on this run.

        The changes are not checked, so they may have a dimension such as `replicate`.
        """
        run = type(self)(self.settings.changed(changes, checked=False), dict(self._memory))
        run._done = {
            (name,): Done(value, object(), {}, {}, [], []) for name, value in given.items()
        }
        return run

    def without(self, *heavy: str) -> Self:
        """This run less some stages' results, to send elsewhere. What was made of them is final."""
        memory = {}
        for key, done in self._done.items():
            if key[0] not in heavy:
                final = any(used[0] in heavy for used in done.used)
                memory[key] = done._replace(reads={}, used={}) if final else done
        return type(self)(self.settings, memory)

    def has_run(self, name: str) -> bool:
        return (name,) in self._done

    @property
    def warnings(self) -> list[str]:
        """Those of the stages so far, each once."""
        return list(dict.fromkeys(each for done in self._done.values() for each in done.warnings))

    @property
    def accounts(self) -> list[Account]:
        """What the readers of the stages so far understood."""
        return list(dict.fromkeys(each for done in self._done.values() for each in done.accounts))

    @property
    def keys_read(self) -> set[str]:
        return {key for done in self._done.values() for key in done.reads}

    def result(self, key: Key, section: str | None, compute: Callable[[], T]) -> T:
        if key not in self._done:
            done = earlier = self._memory.get(key)
            if done is None or not self._still_holds(done):
                done = self._computed(section, compute)
                if earlier and _same(done.value, earlier.value):  # the later stages still hold
                    done = done._replace(token=earlier.token)
                self._memory[key] = done
            self._done[key] = done
        if self._using:
            self._using[-1][key] = self._done[key].token
        return self._done[key].value

    def _computed(self, section: str | None, compute: Callable[[], object]) -> Done:
        self._using.append({})
        try:
            with (
                noted_reads() as reads,
                collected_warnings() as messages,
                collected_accounts() as accounts,
                self.settings.blame(section),
            ):
                value = compute()
        finally:
            used = self._using.pop()
        return Done(value, object(), reads, used, messages, accounts)

    def _still_holds(self, done: Done) -> bool:
        if not all(_same(self.settings.peek(key), value) for key, value in done.reads.items()):
            return False
        self._using.append({})
        try:
            return all(token is now for token, now in self._tokens(done.used))
        finally:
            self._using.pop()

    def _tokens(self, used: Mapping[Key, object]) -> Iterator[tuple[object, object]]:
        """One at a time: once an earlier stage has changed, a later one may not be needed."""
        for key, token in used.items():
            getattr(self, str(key[0]))(*key[1:])
            yield token, self._done[key].token


def _same(now: object, before: object) -> bool:
    """Arrays and tables go by identity, since comparing them could take longer than the stage."""
    if isinstance(now, dict) and isinstance(before, dict):
        return now.keys() == before.keys() and all(_same(now[key], before[key]) for key in now)
    if isinstance(now, list | tuple) and isinstance(before, list | tuple):
        return len(now) == len(before) and all(map(_same, now, before))
    plain = type(now) is type(before) and isinstance(now, str | int | float | Path)
    return now is before or (plain and now == before)

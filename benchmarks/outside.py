"""The time that a program spends outside fastwalsh."""

from collections.abc import Callable
from time import perf_counter
from types import ModuleType, SimpleNamespace
from typing import Any, Self
from unittest import mock

from measuring import Call, timed

import fastwalsh as fw


class Stopwatch:
    def __init__(self) -> None:
        self.seconds = 0.0

    def around(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def watched(*arguments: Any, **keywords: Any) -> Any:
            start = perf_counter()
            result = function(*arguments, **keywords)
            self.seconds += perf_counter() - start
            has_methods = isinstance(result, fw.Spectrum | fw.io.Reader)
            return Watched(result, self) if has_methods else result

        return watched

    def around_all(self, module: ModuleType) -> SimpleNamespace:
        public = {name: getattr(module, name) for name in module.__all__}
        watched = {name: self.around(item) for name, item in public.items()}
        return SimpleNamespace(
            **watched, **({"io": self.around_all(fw.io)} if module is fw else {})
        )


class Watched:
    """Stands for a spectrum or a reader, and times its methods."""

    def __init__(self, subject: fw.Spectrum | fw.io.Reader, stopwatch: Stopwatch) -> None:
        self._subject, self._stopwatch = subject, stopwatch

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return self._stopwatch.around(getattr(self._subject, name))


class IdleSpectrum:
    """Does nothing, so that a program's own time is all that is left."""

    def __init__(self, *_: Any, **__: Any) -> None: ...

    def __add__(self, _: Any) -> Self:
        return self

    __mul__ = __add__

    def to_array(self) -> None: ...


def by_stopwatch(program: ModuleType, call: Call) -> float:
    stopwatch = Stopwatch()
    modules = {
        name: item for name, item in vars(program).items() if item is fw or item is fw.modular
    }
    with mock.patch.multiple(program, **{n: stopwatch.around_all(m) for n, m in modules.items()}):
        return timed(call)[1] - stopwatch.seconds


def with_idle_spectra(program: ModuleType, call: Call) -> float:
    """For small operations on spectra, which take no longer than a stopwatch does."""
    with mock.patch.object(program, "fw", SimpleNamespace(Spectrum=IdleSpectrum)):
        return timed(call)[1]

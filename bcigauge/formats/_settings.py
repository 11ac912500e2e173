"""Our own parameters, each declared once: its line, parsing, limits and manual entry follow."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, Sequence, TypeVar

from bcigauge._errors import BciGaugeError, nearest_hint
from bcigauge.formats import _units
from bcigauge.formats._parameters import Parameter, Parameters, Reader
from bcigauge.formats._prm import format_line

S = TypeVar("S")

RULE_SET = 2
"""The rules that a new subject plays under. A setting's `earlier` value is that of rule set 1."""


def rule_set(params: Parameters) -> int:
    """The rule set of a run. Format 1 has no parameter Rules, and was always rule set 1."""
    read = Reader(params)
    absent = "1" if read.text("BciGaugeFormat", "") == "1" else "auto"
    return 1 if read.text("Rules", absent) == "1" else RULE_SET


@dataclass(frozen=True)
class Setting:
    name: str
    default: Any
    comment: str
    low: float | None = None
    high: float | None = None
    seconds: bool = False
    choices: Sequence[str] = ()
    earlier: Any = None
    """Its default under rule set 1, if that differs. It is then declared as auto."""

    def text(self, value: Any) -> str:
        if value is None or isinstance(value, str):
            return str(value or "")
        plain = str(int(value)) if value == int(value) else repr(float(value))
        return plain + ("s" if self.seconds else "")

    def parameter(self, section: str) -> Parameter:
        kind = "float" if isinstance(self.default, float) else "int"
        kind = "string" if isinstance(self.default, str) else kind
        comment = self.comment
        if self.choices:
            comment += f": {', '.join(self.choices)}"
        if isinstance(self.default, bool):
            comment += " (boolean)"
        if self.earlier is not None:
            comment += (
                f"; auto is {self.text(self.default)}, or {self.text(self.earlier)} with Rules 1"
            )
            return Parameter(self.name, "auto", "string", section, "auto", "", "", comment)
        # BCI2000 would compare limits with times as plain numbers, whatever their units.
        low, high = (None, None) if self.seconds else (self.low, self.high)
        default = self.text(self.default)
        return Parameter(
            self.name, default, kind, section, default, self.text(low), self.text(high), comment
        )

    def read(self, read: Reader) -> Any:
        if self.earlier is not None and read.text(self.name, "auto").lower() == "auto":
            return self.earlier if rule_set(read.parameters) == 1 else self.default
        if self.name not in read.parameters:
            return self.default
        if isinstance(self.default, str):
            text = read.text(self.name)
            if self.choices and text.lower() not in self.choices:
                hint = nearest_hint(text, self.choices)
                raise read.error(
                    self.name, f'is "{text}", but must be one of {", ".join(self.choices)}.{hint}'
                )
            return type(self.default)(text.lower()) if self.choices else text
        if self.seconds:
            value = read.seconds(self.name)
        else:
            parse = _units.number if isinstance(self.default, float) else _units.integer
            value = read.parsed(self.name, parse)
        assert self.low is not None and self.high is not None
        if not self.low <= value <= self.high:
            raise read.error(
                self.name,
                f"is {self.text(value)}, but must be from {self.text(self.low)} "
                f"to {self.text(self.high)}.",
            )
        return type(self.default)(value)


class Conflict(BciGaugeError):
    """Raised by a settings class whose parameter `name` does not fit the `others`."""

    def __init__(self, name: str, cause: str, *others: str) -> None:
        super().__init__(f"{name} {cause}")
        self.name, self.cause, self.others = name, cause, others


def setting(name: str, default: Any, comment: str, *limits: float, **options: Any) -> Any:
    """A dataclass field that is also a BCI2000 parameter."""
    low, high = (0, 1) if isinstance(default, bool) else limits or (None, None)
    return field(
        default=default, metadata={"setting": Setting(name, default, comment, low, high, **options)}
    )


def declared(cls: Any) -> dict[str, Setting]:
    return {item.name: item.metadata["setting"] for item in fields(cls)}


def setting_names(*classes: Any) -> list[str]:
    return [item.name for cls in classes for item in declared(cls).values()]


def texts_of(settings: Any) -> dict[str, str]:
    """A settings object's values, by their parameters' names, as a `.prm` file has them."""
    return {
        item.name: item.text(getattr(settings, key)) for key, item in declared(settings).items()
    }


def parameter_lines(*classes: Any) -> list[str]:
    """The lines that `Construct` returns. Each class names its `SECTION`."""
    return [
        format_line(item.parameter(cls.SECTION))
        for cls in classes
        for item in declared(cls).values()
    ]


def read_settings(cls: type[S], params: Parameters) -> S:
    read = Reader(params)
    try:
        return cls(**{name: item.read(read) for name, item in declared(cls).items()})
    except Conflict as conflict:
        given = [params[name] for name in conflict.others if name in params]
        places = [f" {own.name} is {own.value} ({own.origin})." for own in given if own.origin]
        raise read.error(conflict.name, conflict.cause + "".join(places)) from None

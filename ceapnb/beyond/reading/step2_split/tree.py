"""A file's arrays in their groups or structs, and the settings and time stamps near each.

A key is a path such as "run/signal". The group at the top of the file is "".
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ceapnb.beyond.reading.shared import names, settings
from ceapnb.beyond.reading.shared.ramps import is_ramp, rises
from ceapnb.beyond.reading.shared.sheet import Setting
from ceapnb.beyond.reading.shared.units import seconds
from ceapnb.beyond.reading.step2_split.choice import SUBSTANTIAL, is_called_settings
from ceapnb.beyond.reading.step2_split.stored import Stored

_EXACT_NAMES = ("dt", "DT", "fs", "Fs", "FS")
_VALUE_NAMES = names.vocabulary("value values val data magnitude")


def group_of(key: str) -> str:
    return key.rpartition("/")[0]


def name_of(key: str) -> str:
    return key.rpartition("/")[2]


def groups_above(key: str) -> list[str]:
    """Return the groups that hold a key, from its own up to the top."""
    groups = [group_of(key)]
    while groups[-1]:
        groups.append(group_of(groups[-1]))
    return groups


def _depth(group: str) -> int:
    return group.count("/") + 1 if group else 0


class Tree:
    """The arrays of a file by their keys, and the attributes of its groups."""

    def __init__(
        self, arrays: Mapping[str, Stored], attributes: Mapping[str, Mapping[str, Any]]
    ) -> None:
        opened = dict(_with_records_opened(arrays))
        self.arrays = _with_units_attached(dict(_with_unit_lists_opened(opened)))
        self._attributes = attributes
        self._members = _by_group(self.arrays)

    def members(self, group: str) -> list[str]:
        """Return the keys of the arrays that lie directly in a group."""
        return self._members.get(group, [])

    def homes(self, key: str) -> list[str]:
        """Return the groups in which to look for what describes an array, the nearest first."""
        groups = groups_above(key)
        if target := self.arrays[key].link_to:  # It lies in two places. Deeper groups are nearer.
            groups = list(dict.fromkeys(groups + groups_above(target)))
            groups.sort(key=_depth, reverse=True)
        return groups

    def clocks(self, wanted: str | None) -> set[str]:
        """Return the keys of the vectors of time stamps. The `wanted` array is not one."""
        vectors = [key for key, array in self.arrays.items() if _is_real_vector(array)]
        return {key for key in vectors if key != wanted and self._is_clock(key)}

    def _is_clock(self, key: str) -> bool:
        array = self.arrays[key]
        name = name_of(key)
        if array.holds_times:
            return True
        if re.match(r"T(?![^\W\d_])", name) and not seconds(names.unit_of(name) or ""):
            # A capital T is often a temperature, but then it does not count up from zero.
            named_time = name == "T" and self._has_company(key) and _counts_from_zero(array)
            return named_time or self._rises_in_seconds(key)
        if names.is_plainly_time(name):
            return True
        if names.role(name) == "time":  # A name such as `time_signal` may be anything.
            return rises(array.load())
        return self._rises_in_seconds(key)

    def _rises_in_seconds(self, key: str) -> bool:
        array = self.arrays[key]
        return bool(seconds(array.unit)) and self._has_company(key) and is_ramp(array.load())

    def _has_company(self, key: str) -> bool:
        """Tell whether the group has another array that this one could time."""
        size = self.arrays[key].size
        others = (other for other in self.members(group_of(key)) if other != key)
        return any(size in self.arrays[other].shape for other in others)

    def settings_near(self, key: str) -> list[Setting]:
        """Return an array's attributes, and the settings of its group and of those above."""
        attributes = self.arrays[key].attributes
        # The array's own unit is that of the samples, and not of their time.
        own = {name: value for name, value in attributes.items() if settings.owner_of(name) != ""}
        found = list(_attribute_settings(own))
        for distance, group in enumerate(self.homes(key), 1):
            found += [replace(setting, distance=distance) for setting in self.settings_in(group)]
        return found

    def settings_aside(self, key: str) -> list[Setting]:
        """Return the settings of groups such as `params`, which hold no signal of their own."""
        homes = self.homes(key)
        with_signal: set[str] = set()
        for other, array in self.arrays.items():
            if array.fields and array.length >= SUBSTANTIAL:
                with_signal.update(groups_above(other))

        found = []
        for group in dict.fromkeys([*self._members, *self._attributes]):
            # The groups that one must enter to get there from the array's own.
            path = [step for step in [group, *groups_above(group)] if step not in homes]
            if not path:
                continue
            # Below a group with its own signal, even `params` describes that signal.
            if any(step in with_signal and not is_called_settings(name_of(step)) for step in path):
                continue
            trusted = all(is_called_settings(name_of(step)) for step in path)
            distance = len(homes) + (1 if trusted else 2)
            stray_from = "" if trusted else group
            for setting in self.settings_in(group):
                found.append(
                    replace(setting, distance=distance, exact=False, stray_from=stray_from)
                )
        return found

    def settings_in(self, group: str) -> list[Setting]:
        """Return a group's attributes, and its scalars and texts."""
        found = list(_attribute_settings(self._attributes.get(group, {})))
        for key in self.members(group):
            found += _array_settings(name_of(key), self.arrays[key])
        return found


def _by_group(arrays: Mapping[str, Stored]) -> dict[str, list[str]]:
    members = defaultdict(list)
    for key in arrays:
        members[group_of(key)].append(key)
    return dict(members)


def _is_real_vector(array: Stored) -> bool:
    return array.fields == [""] and array.dtype.kind != "c" and array.length == array.size > 1


def _counts_from_zero(array: Stored) -> bool:
    """Tell whether a vector is an even ramp that starts within a step of zero, or before it."""
    values = array.load()
    return is_ramp(values) and values[0] <= 1.001 * (values[1] - values[0]) and values[-1] > 0


def _with_records_opened(arrays: Mapping[str, Stored]) -> Iterator[tuple[str, Stored]]:
    """Treat a table of one row as a group of settings, which is what it is used for."""
    for key, array in arrays.items():
        fields = array.dtype.names or ()
        if array.size != 1 or not fields or fields == ("real", "imag"):
            yield key, array
            continue
        for name in fields:
            kind = array.dtype[name]

            def fetch(record: Stored = array, name: str = name) -> Any:
                return np.asarray(record.fetch())[name]

            yield f"{key}/{name}".lstrip("/"), Stored(kind.shape, kind.base, fetch)


def _with_unit_lists_opened(arrays: Mapping[str, Stored]) -> Iterator[tuple[str, Stored]]:
    """Treat a field of a struct of units, such as `units.t`, as the setting `t_unit` beside it."""
    for key, array in arrays.items():
        group = group_of(key)
        if array.is_text and settings.owner_of(name_of(group)) == "":
            yield f"{group_of(group)}/{name_of(key)}_unit".lstrip("/"), array
        else:
            yield key, array


def _with_units_attached(arrays: dict[str, Stored]) -> dict[str, Stored]:
    """Treat a struct that has only a value and its unit, as `fs.value` and `fs.unit`, as one."""
    for group, keys in _by_group(arrays).items():
        numeric = [key for key in keys if arrays[key].fields]
        stating = [k for k in keys if arrays[k].is_text and settings.owner_of(name_of(k)) == ""]
        if not group or len(numeric) != 1 or len(stating) != 1:
            continue
        (key,) = numeric
        value = arrays[key]
        if name_of(key).lower() not in _VALUE_NAMES:
            continue
        unit = arrays.pop(stating[0]).text() or ""
        arrays[key] = replace(value, attributes={"units": unit, **value.attributes})
        # A signal keeps its full key, by which `variable` names it.
        if value.size == 1 or names.is_plainly_time(name_of(group)):
            arrays[group] = arrays.pop(key)
    return arrays


def _attribute_settings(attributes: Mapping[str, Any]) -> Iterator[Setting]:
    for name, value in attributes.items():
        if settings.owner_of(name) is not None:
            yield Setting(name, value if isinstance(value, str) else None)
        elif isinstance(value, str):  # It may be "2 ms", or a whole sentence with a rate in it.
            yield from settings.parse([f"{name} = {value}"])
        elif isinstance(value, Real):
            yield _number_setting(name, float(str(value)), "")  # `str` keeps a float32 short.


def _array_settings(name: str, array: Stored) -> list[Setting]:
    """Return what a scalar or a text says. Longer arrays are not settings."""
    names_unit = settings.owner_of(name) is not None
    if array.is_unreadable:
        return [Setting(name, None)]
    if array.is_text:
        text = array.text()
        if names_unit:
            return [Setting(name, text)]
        found = settings.parse([f"{name} = {text}"])
        return [setting for setting in found if setting.name == name]
    if array.size != 1 or array.fields != [""]:
        return []

    value = array.load().item()
    if names_unit:
        return [Setting(name, None)]
    exact = name in _EXACT_NAMES
    number = float("nan") if isinstance(value, complex) else float(value)
    return [replace(_number_setting(name, number, array.unit), exact=exact)]


def _number_setting(name: str, value: float, unit: str) -> Setting:
    """Take apart a name such as "Sample rate (kHz)", "daq:fs" or "params.fs"."""
    bracketed = names.BRACKETS.findall(name)
    bare_name = re.split(r":\s*|\.(?=[^\W\d])", names.stem(name))[-1]
    return Setting(bare_name, value, bracketed[-1] if bracketed else unit)

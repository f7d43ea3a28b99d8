"""Copies of plain state, as a JSON tree and arrays. Reading one back imports and runs nothing."""

import dataclasses
import sys
from typing import Any

import numpy as np

_PLAIN = {type(None), bool, int, float, str}

MOVED = {"desuite.core.checkpoint:Moment": "desuite.core.saving.journal:Moment"}
"""Where the classes that older files name are now."""


@dataclasses.dataclass(frozen=True)
class Snapshot:
    """Nodes refer to each other by position, so that what was shared is shared again."""

    nodes: list[Any]
    arrays: list[np.ndarray]
    classes: dict[str, type] = dataclasses.field(default_factory=dict)
    """The classes that the nodes name. A file has none, and they are found in loaded modules."""

    @classmethod
    def of(cls, root: object) -> "Snapshot":
        snapshot = cls([], [])
        snapshot._add(root, {})
        return snapshot

    def restore(self) -> Any:
        """A fresh copy of the root."""
        built: list[Any] = []
        for kind, content in self.nodes:  # a node comes after all that it holds
            built.append(self._build(kind, content, built))
        return built[-1]

    def _add(self, value: Any, seen: dict[int, int]) -> int:
        if id(value) not in seen:
            self.nodes.append(self._describe(value, seen))
            seen[id(value)] = len(self.nodes) - 1
        return seen[id(value)]

    def _describe(self, value: Any, seen: dict[int, int]) -> tuple[str, Any]:
        kind = type(value)
        if kind in _PLAIN:
            return "plain", value
        if kind is list and _PLAIN.issuperset(map(type, value)):
            return "plain", value.copy()
        if isinstance(value, np.ndarray | np.generic):
            self.arrays.append(np.array(value))
            return "array" if isinstance(value, np.ndarray) else "scalar", len(self.arrays) - 1
        if kind in (list, tuple):
            return kind.__name__, [self._add(item, seen) for item in value]
        if kind is dict:
            return "dict", [[self._add(k, seen), self._add(v, seen)] for k, v in value.items()]
        if dataclasses.is_dataclass(value):
            names = (field.name for field in dataclasses.fields(value))
            fields = {name: self._add(getattr(value, name), seen) for name in names}
            name = f"{kind.__module__}:{kind.__qualname__}"
            self.classes[name] = kind
            return name, fields
        raise TypeError(f"a {kind.__name__} in an algorithm's state cannot be saved")

    def _build(self, kind: str, content: Any, built: list[Any]) -> Any:
        match kind:
            case "plain":
                return content.copy() if isinstance(content, list) else content
            case "array":
                return np.array(self.arrays[content])
            case "scalar":
                return self.arrays[content][()]
            case "list":
                return [built[item] for item in content]
            case "tuple":
                return tuple(built[item] for item in content)
            case "dict":
                return {built[key]: built[item] for key, item in content}
        module, _, name = MOVED.get(kind, kind).partition(":")
        cls: Any = self.classes.get(kind) or vars(sys.modules[module])[name]
        instance = object.__new__(cls)
        for field in dataclasses.fields(cls):
            if field.name in content or field.default is dataclasses.MISSING:
                value = built[content[field.name]]
            else:  # a field that is newer than the snapshot
                value = field.default
            object.__setattr__(instance, field.name, value)
        return instance

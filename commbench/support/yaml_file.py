"""Reading a user's YAML file as plain data, with the line of every mistake."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import ValidationError

from commbench.errors import InputError, LimitError
from commbench.support.text import read_text
from commbench.support.validation import StrictModel, first_mistake

M = TypeVar("M", bound=StrictModel)

MAX_BYTES = 1 << 20
MAX_DEPTH = 20
MAX_VALUES = 200_000

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_PASTED_FROM_PROSE = str.maketrans({"\u00a0": " ", "\u201c": '"', "\u201d": '"'})


def parse_value(text: str) -> Any:
    """What a parameter's text stands for: a boolean, null, a number, a JSON list or the text itself."""
    if text.lower() in _WORDS and text:
        return _WORDS[text.lower()]
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return text
    return text if isinstance(value, float) and not math.isfinite(value) else value


class _Composer(yaml.BaseLoader):
    """Builds nodes only, so no tag can construct anything."""

    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        if getattr(event, "tag", None) not in (None, "tag:yaml.org,2002:str"):
            raise yaml.MarkedYAMLError(
                problem=f"the tag {event.tag} is not allowed", problem_mark=event.start_mark
            )
        self.depth += 1
        if self.depth > MAX_DEPTH:
            problem = f"nested deeper than the limit of {MAX_DEPTH} levels"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        node = super().compose_node(parent, index)
        if getattr(event, "tag", None) and isinstance(node, yaml.ScalarNode):
            node.style = '"'
        self.depth -= 1
        return node


class YamlFile:
    """Unlike in YAML 1.1, `on`, `no` and `007` stay text: they are LFR keys and node ids here."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._values = 0
        text = read_text(path, limit=MAX_BYTES).translate(_PASTED_FROM_PROSE)
        try:
            self._root = yaml.compose(text, _Composer)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
            raise InputError(f"{path}, line {line}: {error.problem}{hint}") from None
        except yaml.YAMLError as error:
            raise InputError(f"{path}: not YAML: {str(error).splitlines()[0]}") from None
        self.data = None if self._root is None else self._plain(self._root, 0)

    def validate(self, model: type[M], *location: str) -> M:
        """The model of the whole file, or of the part under these keys."""
        values: Any = self.data
        for key in location:
            values = values[key]
        if not isinstance(values, dict):
            raise self.error(location, "expected lines of the form `key: value`")
        try:
            return model.model_validate(values)
        except ValidationError as error:
            inner, cause = first_mistake(error)
            raise self.error((*location, *inner), cause) from None

    def error(self, location: Sequence[int | str], cause: str) -> InputError:
        """An error at the deepest part of `location` that the file has."""
        node, line = self._root, 0
        for step in location:
            if isinstance(node, yaml.MappingNode):
                for key, value in node.value:
                    if key.value == step:
                        node, line = value, key.start_mark.line
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int) and step < len(node.value):
                node = node.value[step]
                line = node.start_mark.line
        return InputError(f"{self.path}, line {line + 1}: {cause}")

    def _plain(self, node: yaml.Node, depth: int) -> Any:
        self._values += 1
        if self._values > MAX_VALUES or depth > MAX_DEPTH:
            raise LimitError(
                f"{self.path}: its aliases expand past {MAX_VALUES} values or {MAX_DEPTH} levels"
            )
        if isinstance(node, yaml.SequenceNode):
            return [self._plain(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.ScalarNode):
            return node.value if node.style else _scalar(node.value)
        mapping: dict[str, Any] = {}
        for key, value in node.value:
            where = f"{self.path}, line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{where}: a key must be a plain name")
            if key.value in mapping:
                raise InputError(f"{where}: the key {key.value!r} stands twice")
            mapping[key.value] = self._plain(value, depth + 1)
        merged = mapping.pop("<<") if isinstance(mapping.get("<<"), dict) else {}
        return merged | mapping


def _scalar(text: str) -> Any:
    """A number only if it prints back the same, so that the id 1.10 does not become 1.1."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    value = parse_value(text)
    return value if isinstance(value, int | float) and str(value) == text else text

"""The model file: versioned JSON, with no code in it. docs/nnclassify.md gives the format."""

import json
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np

from ...core.errors import InputError
from ...core.files import StrPath, write_text
from ...core.formats import VersionError, Versions
from ...datasets import read_source
from ..encoding import (
    DATE_PARTS,
    MOST_CATEGORIES,
    DateFeature,
    Feature,
    NumberFeature,
    TextFeature,
    input_count,
)
from ..limits import MAX_CLASSES, MAX_GROWN_WEIGHTS, MAX_LAYERS, MAX_MODEL_BYTES, MAX_WEIGHTS
from ..model import Model
from ..network import ACTIVATIONS, Network
from ..units import CONDITIONS, KINDS, GrownNetwork

FORMAT = "desuite-nnclassify-model"
VERSIONS = Versions("model", newest=2)
_KINDS = {NumberFeature: "number", TextFeature: "text", DateFeature: "date"}
_LARGEST_WEIGHT = 1e9
"""Below it, no network of an allowed size overflows."""

T = TypeVar("T")


def save_model(model: Model, path: StrPath) -> None:
    """Write a model as JSON, atomically.

    Args:
        model: What `train` or `load_model` gave, or an estimator's `model_`.
        path: The file to write.

    Raises:
        InputError: The file cannot be written.
    """
    network = model.network
    features = [{"kind": _KINDS[type(each)], **asdict(each)} for each in model.features]
    document = {
        "format": FORMAT,
        "version": _least_version(model),
        "target": model.target,
        "classes": model.classes,
        "layout": model.layout,
        "features": features,
        "activation": network.activation,
        "kinds": [kind for kind, _ in network.groups] if type(network) is GrownNetwork else None,
        "layers": [layer.tolist() for layer in network.layers(model.weights)],
    }
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def _least_version(model: Model) -> int:
    """Version 1 if a reader of that version would predict the same, and else 2."""
    plain = all(
        isinstance(each, TextFeature) or (isinstance(each, NumberFeature) and not each.knee)
        for each in model.features
    )
    units = any(getattr(each, "unit", None) for each in model.features)
    return 1 if plain and not units and type(model.network) is Network else 2


def load_model(path: StrPath) -> Model:
    """Return the model in a file.

    Args:
        path: A file that `save_model` or `nnclassify train` wrote.

    Raises:
        InputError: The file is damaged, is no model, or is of a newer version.
    """
    source = read_source(path)
    try:
        _require(len(source.content) <= MAX_MODEL_BYTES, "it is larger than any model")
        document = json.loads(source.content)
        _require(isinstance(document, dict) and document.get("format") == FORMAT, "wrong format")
        VERSIONS.check(_field(document, "version", int), source.name)
        return _model(document)
    except VersionError:
        raise
    except json.JSONDecodeError as error:
        cause = f"its JSON breaks off or is wrong at line {error.lineno}"
    except _Damaged as error:
        cause = str(error)
    except (ValueError, RecursionError):
        cause = "it is not JSON text"
    raise InputError(f"{source.name}: is damaged or is not an nnclassify model ({cause})")


class _Damaged(Exception):
    pass


def _model(document: dict[str, Any]) -> Model:
    classes, layout = (tuple(_items(document, key, str)) for key in ("classes", "layout"))
    _require(2 <= len(set(classes)) == len(classes) <= MAX_CLASSES, "'classes' is wrong")
    features = tuple(map(_feature, _items(document, "features", dict)))
    names = {feature.name for feature in features}
    _require(len(names) == len(features) and names <= set(layout), "'features' do not fit 'layout'")
    activation = _field(document, "activation", str)
    _require(activation in ACTIVATIONS, "'activation' is unknown")
    layers = _items(document, "layers", list)
    _require(1 <= len(layers) <= MAX_LAYERS + 1 and all(layers), "'layers' is empty or too deep")
    hidden = tuple(map(len, layers[:-1]))
    if document.get("kinds") is None:
        network = Network(input_count(features), hidden, len(classes), activation)
    else:
        kinds: list[Any] = _items(document, "kinds", str)
        _require(len(kinds) == len(hidden) and set(kinds) <= set(KINDS), "'kinds' is wrong")
        groups = tuple(zip(kinds, hidden, strict=True))
        network = GrownNetwork(input_count(features), groups, len(classes), activation)
    most = MAX_WEIGHTS if type(network) is Network else MAX_GROWN_WEIGHTS
    _require(network.size <= most, "it has too many weights")
    weights = []
    for number, (layer, (units, each)) in enumerate(zip(layers, network.shapes, strict=True), 1):
        fits = len(layer) == units and all(type(u) is list and len(u) == each for u in layer)
        _require(fits, f"layer {number} is not {units} by {each} weights")
        what = f"a weight of layer {number}"
        weights += [_number(weight, what, _LARGEST_WEIGHT) for unit in layer for weight in unit]
    if isinstance(network, GrownNetwork):
        _check_rules(network, layers)
    target = _field(document, "target", str)
    return Model(target, classes, layout, features, network, np.array(weights))


def _check_rules(network: GrownNetwork, layers: list[Any]) -> None:
    for (kind, _), units in zip(network.groups, layers, strict=False):
        if kind == "rule":
            positions = {position for unit in units for position in unit[:CONDITIONS]}
            _require(positions <= set(range(network.inputs)), "a rule tests an unknown input")


def _number_feature(entry: dict[str, Any], what: str) -> NumberFeature:
    fill, mean, scale, knee = (
        _number(({"knee": 0} | entry).get(key), f"{key!r} of {what}")
        for key in ("fill", "mean", "scale", "knee")
    )
    _require(scale > 0 and knee >= 0, f"'scale' or 'knee' of {what} is out of range")
    unit = None if entry.get("unit") is None else _field(entry, "unit", str)
    flags_missing = _field(entry, "flags_missing", bool)
    return NumberFeature(_field(entry, "name", str), fill, mean, scale, flags_missing, knee, unit)


def _feature(entry: dict[str, Any]) -> Feature:
    name, kind = _field(entry, "name", str), _field(entry, "kind", str)
    what = f"the feature {name!r:.60}"
    if kind == "number":
        return _number_feature(entry, what)
    if kind == "date":
        parts = tuple(_number_feature(part, what) for part in _items(entry, "parts", dict))
        order = entry.get("date_order")
        fits = all(part.name in DATE_PARTS for part in parts) and order in (None, "dmy", "mdy")
        _require(parts and fits, f"the parts or the order of {what} are wrong")
        return DateFeature(name, parts, order)
    _require(kind == "text", f"{what} is of an unknown kind")
    categories = _field(entry, "categories", list)
    shares = [_number(share, f"a share of {what}", 1) for share in _field(entry, "shares", list)]
    fits = all(isinstance(category, str | None) for category in categories)
    fits = fits and 0 < len(set(categories)) == len(categories) == len(shares) <= MOST_CATEGORIES
    _require(fits, f"the categories of {what} are wrong")
    return TextFeature(name, tuple(categories), tuple(shares))


def _field(entry: dict[str, Any], key: str, kind: type[T]) -> T:
    _require(type(entry.get(key)) is kind, f"{key!r} is missing or of the wrong type")
    return entry[key]


def _items(entry: dict[str, Any], key: str, kind: type[T]) -> list[T]:
    items = _field(entry, key, list)
    _require(all(type(item) is kind for item in items), f"{key!r} has an item of the wrong type")
    return items


def _number(value: Any, what: str, largest: float = 1.7e308) -> float:
    _require(type(value) in (int, float) and abs(value) <= largest, f"{what} is not a fit number")
    return float(value)


def _require(condition: object, cause: str) -> None:
    if not condition:
        raise _Damaged(cause)

"""The model file: versioned JSON, with no code in it. docs/nnclassify.md gives the format."""

import json
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np

from ...core.errors import InputError
from ...core.files import StrPath, write_text
from ...core.formats import VersionError, Versions
from ...datasets import read_source
from ..encoding import MOST_CATEGORIES, Feature, NumberFeature, TextFeature, input_count
from ..limits import MAX_CLASSES, MAX_LAYERS, MAX_MODEL_BYTES, MAX_WEIGHTS
from ..model import Model
from ..network import ACTIVATIONS, Network

FORMAT = "desuite-nnclassify-model"
VERSIONS = Versions("model", newest=1)
_LARGEST_WEIGHT = 1e9
"""Below it, no network of an allowed size overflows."""

T = TypeVar("T")


def save_model(model: Model, path: StrPath) -> None:
    """Write a model atomically."""
    document = {
        "format": FORMAT,
        "version": VERSIONS.newest,
        "target": model.target,
        "classes": model.classes,
        "layout": model.layout,
        "features": [
            {"kind": "text" if isinstance(feature, TextFeature) else "number", **asdict(feature)}
            for feature in model.features
        ],
        "activation": model.network.activation,
        "layers": [layer.tolist() for layer in model.network.layers(model.weights)],
    }
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def load_model(path: StrPath) -> Model:
    """Read a model. Anything but a whole and consistent one is refused."""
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
    network = Network(input_count(features), hidden, len(classes), activation)
    _require(network.size <= MAX_WEIGHTS, "it has too many weights")
    weights = []
    for number, (layer, (units, each)) in enumerate(zip(layers, network.shapes, strict=True), 1):
        fits = len(layer) == units and all(type(u) is list and len(u) == each for u in layer)
        _require(fits, f"layer {number} is not {units} by {each} weights")
        what = f"a weight of layer {number}"
        weights += [_number(weight, what, _LARGEST_WEIGHT) for unit in layer for weight in unit]
    target = _field(document, "target", str)
    return Model(target, classes, layout, features, network, np.array(weights))


def _feature(entry: dict[str, Any]) -> Feature:
    name, kind = _field(entry, "name", str), _field(entry, "kind", str)
    what = f"the feature {name!r:.60}"
    if kind == "number":
        fill, mean, scale = (
            _number(entry.get(key), f"{key!r} of {what}") for key in ("fill", "mean", "scale")
        )
        _require(scale > 0, f"'scale' of {what} is not above 0")
        return NumberFeature(name, fill, mean, scale, _field(entry, "flags_missing", bool))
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

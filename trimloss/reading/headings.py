"""Which column of an order table holds what."""

from dataclasses import dataclass

from ...datasets import Table
from ...datasets.tables.cells import is_number, quoted


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


# Where a file has several headings of one kind, the earliest here wins.
SYNONYMS = {
    "width": _words(
        "width, roll width, order width, slit width, cut width, product width, item width, "
        "piece width, widths, size, breite, rollenbreite, largeur, laize, ancho, larghezza, "
        "largura, breedte, bredd, leveys, w"
    ),
    "quantity": _words(
        "rolls, no of rolls, number of rolls, roll count, quantity, qty, order quantity, "
        "order qty, quantity ordered, qty ordered, ordered, demand, demands, pieces, pcs, count, "
        "reels, units, required, menge, anzahl, stück, rollen, quantité, qté, cantidad, "
        "quantità, quantidade, aantal, antal, määrä, amount, q, n"
    ),
    "weight": _words(
        "tonnes, tonne, tons, tonnage, weight, order weight, mass, gewicht, tonnen, poids, peso, "
        "t, mt, kg"
    ),
    "name": _words(
        "order, order name, order no, order number, order nr, order id, order ref, name, id, "
        "reference, ref, auftrag, commande, pedido, label, customer, customer name, client, kunde, "
        "item, product, description"
    ),
    "unit": _words("unit, units, uom, quantity unit, qty unit, unit of measure, einheit"),
    "grade": _words("grade, paper grade, quality, material, sorte, qualität, qualité, calidad"),
    "diameter": _words(
        "diameter, roll diameter, outer diameter, dia, diam, od, durchmesser, diamètre, diámetro"
    ),
    "grammage": _words("grammage, gsm, g/m2, basis weight, grammatur, flächengewicht, gramaje"),
    "length": _words("roll length, length, lauflänge, länge, longueur, longitud"),
    "underrun": _words("underrun, under, under tolerance, tolerance under, underdelivery"),
    "overrun": _words("overrun, over, over tolerance, tolerance over, overdelivery"),
    "tolerance": _words("tolerance, tol, toleranz"),
    "least": _words("min quantity, min qty, min rolls, minimum, min, least"),
    "most": _words("max quantity, max qty, max rolls, maximum, max, most"),
}
HEADINGS = tuple(word for words in SYNONYMS.values() for word in words if len(word) > 1)


@dataclass(frozen=True)
class Columns:
    """Positions in the table, by the keys of `SYNONYMS`."""

    width: int
    quantity: int | None = None
    weight: int | None = None
    name: int | None = None
    unit: int | None = None
    grade: int | None = None
    diameter: int | None = None
    grammage: int | None = None
    length: int | None = None
    underrun: int | None = None
    overrun: int | None = None
    tolerance: int | None = None
    least: int | None = None
    most: int | None = None


def find_columns(table: Table, width: str | int | None, quantity: str | int | None) -> Columns:
    """`width` and `quantity` are the user's choices, by name or position from 1."""
    chosen = {"width": width, "quantity": quantity}
    found = {role: table.column(choice) for role, choice in chosen.items() if choice is not None}
    if len(set(found.values())) < len(found):
        raise table.error("the width and the quantity cannot be one column")
    found = _by_heading(table, found) if table.has_header else _by_position(table, found)
    if "width" not in found and "length" in found:  # bars and pipes are cut to a length
        found["width"] = found.pop("length")
    names = ", ".join(map(quoted, table.names[:12]))
    for role, present in ("width", {"width"}), ("quantity", {"quantity", "weight"}):
        if present.isdisjoint(found):
            seen = f"among {names}" if table.has_header else "with no header"
            raise table.error(f"cannot tell the {role} {seen}; name it with --{role}-column")
    if unused := [name for at, name in enumerate(table.names) if at not in found.values()]:
        table.notes.append(f"{table.place}: did not use {', '.join(map(quoted, unused[:12]))}")
    return Columns(**found)


def _by_heading(table: Table, chosen: dict[str, int]) -> dict[str, int]:
    found = dict(chosen)
    for role, synonyms in SYNONYMS.items():
        if role not in found and (column := table.find(*synonyms)) not in (None, *found.values()):
            found[role] = column
    if "tolerance" in found and table.unit(found["tolerance"]) in ("mm", "cm", "in"):
        del found["tolerance"]  # that of the width
    if (
        "weight" in found
        and "quantity" not in chosen
        and found.get("quantity", -1) == table.find("amount")
    ):
        del found["quantity"]  # beside a weight, that is money
    return found


def _by_position(table: Table, chosen: dict[str, int]) -> dict[str, int]:
    """With no header: the width, then the quantity, and a column of names anywhere."""
    rest = [column for column in range(len(table.names)) if column not in chosen.values()]
    worded = [column for column in rest if not any(map(is_number, table.texts(column)))]
    figures = [column for column in rest if column not in worded]
    missing = [role for role in ("width", "quantity") if role not in chosen]
    found = dict(chosen)
    if missing and len(figures) == len(missing):
        found.update(zip(missing, figures, strict=True))
        table.notes.append(
            f"{table.place}: has no header; took column {found['width'] + 1} for the width and "
            f"column {found['quantity'] + 1} for the quantity"
        )
    return found | ({"name": worded[0]} if worded else {})

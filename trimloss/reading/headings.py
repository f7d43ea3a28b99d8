"""The words by which order books head their columns."""

import re
from unicodedata import normalize

from ...datasets.tables.cells import heading_keys, key, split_heading

ROLES = {
    "width": "The size that is cut: the width of a roll, or the length of a bar.",
    "quantity": "The rolls or pieces that are ordered, unless its unit is a weight or a length.",
    "weight": "The weight that is ordered, where there is no quantity.",
    "running length": "The length that is ordered in all, where there is no quantity.",
    "unit": "The unit of each row's width or quantity.",
    "name": "What the plan calls the order.",
    "text": "Text that is carried into every output, such as the customer.",
    "grade": "The grade. Different ones are planned apart.",
    "diameter": "The diameter of a roll. Different ones are planned apart.",
    "core": "The diameter of the core. Different ones are planned apart.",
    "thickness": "The thickness. Different ones are planned apart.",
    "grammage": "The grammage or basis weight. Different ones are planned apart.",
    "roll length": "The length of one roll. Different ones are planned apart.",
    "group": "Anything else by which orders are planned apart.",
    "roll weight": "The weight of one roll, for orders by weight.",
    "density": "The density, for orders by weight.",
    "tolerance": "How far the quantity may be off: 5%, +10% or +10/-0.",
    "underrun": "How far the order may fall short.",
    "overrun": "How far the order may be exceeded.",
    "least": "The least quantity that is accepted.",
    "most": "The most that is accepted. With a quantity of 0, the order is optional.",
    "optional": "Yes for an order that only fills trim, up to its quantity.",
    "due": "When the order is due: a date, or the number of a day or week.",
    "priority": "Which orders are served first when stock is short. 1 is the highest.",
    "ignore": "The column is not used.",
}
"""The roles that a column of an order book can have, each with a sentence that explains it."""


def words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


WIDTHS = words(
    "width, roll width, order width, slit width, cut width, product width, item width, "
    "piece width, widths, size, breite, rollenbreite, largeur, laize, ancho, larghezza, "
    "largura, breedte, bredd, leveys, w"
)
ROLL_LENGTHS = words("roll length, reel length, length per roll, lauflänge")
LENGTHS = words("length, cut length, part length, piece length, länge, longueur, longitud, len")
ROLL_COUNTS = words(
    "rolls, no of rolls, number of rolls, roll count, reels, no of reels, number of reels, "
    "rollen, coils"
)
QUANTITIES = words(
    "quantity, qty, order quantity, order qty, quantity ordered, qty ordered, ordered, demand, "
    "demands, pieces, pcs, menge, anzahl, stück, quantité, qté, cantidad, quantità, quantidade, "
    "aantal, antal, määrä"
)
VAGUE_QUANTITIES = words("count, units, required, amount, q, n")
NAMES = words(
    "order, order name, order no, order number, order nr, order id, order ref, name, id, "
    "reference, ref, auftrag, commande, pedido, label, mark, part, po, po no, customer, "
    "customer name, client, kunde, item, product, description"
)
KINDS = words("product, product name, product type, type, article, artikel")
"""Headings that may name what is slit, and may as well name the order."""
SYNONYMS = {
    "weight": words(
        "tonnes, tonne, tons, short tons, us tons, long tons, metric tons, tonnage, weight, "
        "order weight, required weight, total weight, mass, gewicht, tonnen, poids, peso, t, mt, "
        "kg, kgs, lb, lbs"
    ),
    "running length": words(
        "running length, total length, ordered length, order length, running metres, "
        "running meters, linear metres, linear meters, linear feet, lineal feet, laufmeter"
    ),
    "roll weight": words("roll weight, reel weight, weight per roll, kg per roll, rollengewicht"),
    "grade": words("grade, paper grade, quality, material, sorte, qualität, qualité, calidad"),
    "diameter": words(
        "diameter, roll diameter, reel diameter, outer diameter, roll dia, reel dia, dia, diam, "
        "od, durchmesser, diamètre, diámetro"
    ),
    "grammage": words("grammage, gsm, g/m2, basis weight, grammatur, flächengewicht, gramaje"),
    "density": words("density, dichte, densité"),
    "underrun": words("underrun, under, under tolerance, tolerance under, underdelivery"),
    "overrun": words("overrun, over, over tolerance, tolerance over, overdelivery"),
    "tolerance": words("tolerance, tol, toleranz, qty tolerance, quantity tolerance"),
    "least": words("min quantity, min qty, min rolls, minimum, min, least"),
    "most": words("max quantity, max qty, max rolls, maximum, max, most, cap"),
    "optional": words("optional"),
    "due": words(
        "due, due date, due day, due week, date due, due by, deadline, delivery date, "
        "delivery week, ship date, required date, required by, liefertermin, termin"
    ),
    "priority": words("priority, prio, priorität, priorité"),
}
"""Where a file has several headings of one role, the earliest here wins."""
UNIT_HEADINGS = words(
    "unit, units, uom, quantity unit, qty unit, width unit, unit of measure, einheit"
)
HEADINGS = tuple(
    word
    for group in (
        *(WIDTHS, ROLL_LENGTHS, LENGTHS, ROLL_COUNTS, QUANTITIES, VAGUE_QUANTITIES, NAMES),
        *(UNIT_HEADINGS, *SYNONYMS.values()),
    )
    for word in group
    if len(word) > 1
)

_TRAITS = {
    "core": "core cores hulse mandrin",
    "thickness": "thickness thick thk gauge gage caliper calliper micron microns mic mil um μm "
    "dicke starke epaisseur espesor spessore",
    "colour": "colour color shade farbe couleur",
    "burst factor": "bf burst",
    "profile": "profile profil section shape",
    "grade": "grade quality sorte",
    "material": "material substrate alloy species werkstoff polymer resin",
    "finish": "finish coating coated surface treatment corona lamination",
    "temper": "temper hardness",
    "plies": "ply plies",
    "height": "height depth",
    "wall": "wall",
    "winding": "winding",
    "bulk": "bulk brightness",
    "specification": "spec specification",
}
"""What makes a product unlike another, each with the words that a heading shows it by."""
_NO_TRAIT = set(words("tolerance, tol, cost, price, weight, qty, quantity, note, notes, date"))
_OF_A_TYPE = set(words("paper, film, board, steel, metal, wood, foil, fabric"))


def heading_words(heading: str) -> set[str]:
    """The words of a heading, without what stands in brackets and without accents."""
    bare = re.sub(r"[(\[].*", "", normalize("NFKC", heading)) or heading
    return set(map(key, re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare))))


def trait_shown(heading: str) -> str | None:
    """The trait of a product that a heading names, such as "thickness" for "Wall gauge (mm)"."""
    own = heading_words(heading)
    if own & _NO_TRAIT:
        return None
    if "type" in own and own & _OF_A_TYPE:
        return "material"
    if own in ({"inner", "diameter"}, {"inside", "diameter"}):
        return "core"
    return next((name for name, shown in _TRAITS.items() if own & set(shown.split())), None)


def trait_name(heading: str) -> str:
    """What a column that parts the jobs is called, so that order and stock files agree on it."""
    if is_among(heading, WIDTHS):
        return "section width"
    if is_among(heading, SYNONYMS["grammage"]):
        return "grammage"
    bare = re.sub(r"\s*[(\[].*", "", heading) if split_heading(heading)[1] else heading
    return trait_shown(heading) or bare.casefold()


def is_among(heading: str, synonyms: tuple[str, ...]) -> bool:
    return not heading_keys(heading).isdisjoint(map(key, synonyms))

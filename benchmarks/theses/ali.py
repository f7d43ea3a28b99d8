"""Ali (2011), chapters 2 and 3: CDE, MSDE and SDE on test functions and on CEC 2006."""

from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np
from printing import table
from public import need

from desuite.datasets.suites import load_problem

from .batched import batched
from .lab import PRINTED, Lab, agrees, effort, measured, printed, thousands

LABELS = PRINTED["ali"]["columns"]
PLACES = np.arange(1, 31)


def classic(lab: Lab, suite: str) -> None:
    thesis = {name: row | {"misprint": row["msde"]} for name, row in printed("ali").items()}
    algorithms = {label: label for label in LABELS} | {"misprint": "msde:parabola=printed"}
    study = lab.study(suite, algorithms, suite)
    ours = measured(study)
    rows: list[list[object]] = [
        [f"f{n} {name}", *(f"{effort(row[a])} ({thousands(thesis[name][a])})" for a in algorithms)]
        for n, (name, row) in enumerate(ours.items(), start=1)
    ]
    near = (sum(agrees(ours[p][a].evaluations, thesis[p][a]) for p in ours) for a in algorithms)
    rows.append(["Within 15% of printed", *near])
    rows.append(["Successes", *(f"{row.success_rate:.0%}" for row in study.overall)])
    rows.append(["Acceleration", "", *(f"{r.acceleration_rate:.0%}" for r in study.overall[1:])])
    table("Thousands of evaluations to the target", ["Function", *algorithms], rows)


def variants(lab: Lab) -> None:
    """Table 2.4: DE and its variants on 25 functions."""
    classic(lab, "ali")


def variants_shifted(lab: Lab) -> None:
    """Table 2.4 again, with each optimum moved away from the origin."""
    classic(lab, "ali-shifted")


def traced(lab: Lab) -> None:
    """The entries of table 2.4 that come out once a function or a setting is read otherwise."""
    thesis = printed("ali")
    readings = {"schwefel-1.2": _separable_schwefel, "zakharov": _separable_zakharov, "step": _cut}
    reread = [replace(load_problem(f"ali/{name}"), fun=fun) for name, fun in readings.items()]
    reflecting = {a: f"{a}:bound_repair=reflect" for a in LABELS if a not in ("cde", "msde")}
    for title, study in {
        "f3 and f14 made separable, and f6 truncated": lab.study("reread", LABELS, reread),
        "f4 and f8 with reflection": lab.study("reflection", reflecting, ["ali/4", "ali/8"]),
    }.items():
        rows = (
            [name, *(f"{effort(row[a])} ({thousands(thesis[name][a])})" for a in row)]
            for name, row in measured(study).items()
        )
        table(title, ["Function", *study.algorithms], rows)
    thesis = printed("cde")
    algorithms = {count: f"cde:max_failures={count}" for count in PRINTED["cde"]["columns"]}
    rows = (
        [name, *(f"{effort(row[a])} ({thousands(thesis[name][a])})" for a in row)]
        for name, row in measured(
            lab.study("cde", algorithms, [f"ali/{p}" for p in thesis])
        ).items()
    )
    table("Table 2.1: CDE by the failures before a jump", ["Function", *algorithms], rows)


def _separable_schwefel(x: np.ndarray) -> np.ndarray:
    return (x**2).cumsum(axis=1).sum(axis=1)


def _separable_zakharov(x: np.ndarray) -> np.ndarray:
    squares = (PLACES * x / 2) ** 2
    return (x**2 + squares + squares**2).sum(axis=1)


def _cut(x: np.ndarray) -> np.ndarray:
    """The step function as C's ``(int)(x + 0.5)`` gives it, whose lowest step is twice as wide."""
    return (np.trunc(x + 0.5) ** 2).sum(axis=1)


def large(lab: Lab) -> None:
    """Table 2.18: mean errors at 500 dimensions, on every third function of CEC 2008."""
    need("cec/cec2008")
    thesis = printed("large")
    names = {label: label for label in thesis["sphere"]} | {"jumping ode": "ode:jumping_rate=0.3"}
    algorithms = {label: f"{name}:population_size=500" for label, name in names.items()}
    study = lab.study("large", algorithms, [f"cec2008/{p}" for p in lab.every(3, list(thesis))])
    rows = (
        [name, *(f"{row[a].mean_error:.3g} ({thesis[name][a]:.3g})" for a in algorithms)]
        for name, row in measured(study).items()
    )
    table("", ["Function", *algorithms], rows)
    reflecting = {"reflecting de": algorithms["de"] + ":bound_repair=reflect"}
    (summary,) = lab.study("large", reflecting, "cec2008/sphere").summaries
    print(f"\nWith reflection, DE's mean error on the sphere is {summary.mean_error:.3g}.")


def constrained(lab: Lab) -> None:
    """Tables 3.6 and 3.11: SDE and MSDE on CEC 2006, and a plain DE beside MSDE's column."""
    rates, counts = printed("cec2006"), printed("cec2006-evaluations")
    plain = "de:population_size=50:scale=0.7:bound_repair=reflect"
    algorithms = {"sde": "sde", "msde": "msde", "plain de": plain}
    column = {"sde": "sde", "msde": "msde", "plain de": "msde"}
    study = lab.study("cec2006", algorithms, [batched(f"cec2006/{name}") for name in rates])
    ours = measured(study)

    def cell(name: str, label: str) -> str:
        claimed = f"{thousands(counts[name][column[label]])} in {rates[name][column[label]]}%"
        return f"{effort(ours[name][label])} ({claimed})"

    def near(label: str) -> str:
        claims = {name: row[column[label]] for name, row in counts.items() if row[column[label]]}
        count = sum(agrees(ours[name][label].evaluations, claims[name]) for name in claims)
        return f"{count} of {len(claims)}"

    rows = [[name, *map(partial(cell, name), algorithms)] for name in ours]
    means = (
        f"{each.success_rate:.0%} ({fmean(r[column[each.algorithm]] for r in rates.values()):.0f}%)"
        for each in study.overall
    )
    rows += [["Successes", *means], ["Within 15% of printed", *map(near, algorithms)]]
    table("Thousands of evaluations to the target", ["Problem", *algorithms], rows)


PARTS = {
    "variants": variants,
    "variants-shifted": variants_shifted,
    "traced": traced,
    "large": large,
    "constrained": constrained,
}

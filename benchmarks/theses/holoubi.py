"""Holoubi (2018): three hybrids of DE and local search on CEC 2015's expensive problems."""

from printing import table
from public import need

from .lab import Lab, mean_ranks, measured, printed

PRINTED_RUNS = 20
ALGORITHMS = {
    "de": "de:population_size=20:scale=0.8",  # It gets the hybrids' own settings.
    **{name: name for name in ("hybrid-1", "hybrid-2", "hybrid-3")},
}
TRIALS = [
    ("hybrids-10", "hybrids-10", 10, 500),
    ("hybrids-30", "hybrids-30", 30, 1500),
    ("hybrids-30-as-10", "hybrids-30", 10, 1500),
]
"""Each study's name, the printed table that it stands beside, its dimension and its budget."""


def hybrids(lab: Lab) -> None:
    """Tables 2 and 3: the best error of the runs. Table 3 is also run at 10 dimensions."""
    need("cec/cec2015_expensive")
    for name, source, dimension, budget in TRIALS:
        options = {"dimension": dimension, "max_evals": budget}
        study = lab.at_least(PRINTED_RUNS).study(name, ALGORITHMS, "cec2015", **options)
        pairs = {  # The thesis prints values, and the optimum of function n is 100 n.
            f: [(row[a].best_error or 0, printed(source)[f][a] - 100 * n) for a in ALGORITHMS]
            for n, (f, row) in enumerate(measured(study).items(), start=1)
        }
        rows = [[f, *(f"{a:.3g} ({b:.3g})" for a, b in row)] for f, row in pairs.items()]
        columns = list(zip(*pairs.values(), strict=True))
        near = [sum(0.5 <= a / b <= 2 for a, b in column) for column in columns]
        above = [sum(a > 2 * b for a, b in column) for column in columns]
        ranks = mean_ranks(study, "median error")
        rows += [["Within a factor of 2", *near], ["Over twice the printed error", *above]]
        rows.append(["Mean rank", *(ranks[a] for a in ALGORITHMS)])
        table(f"{dimension} dimensions, {budget} evaluations", ["Function", *ALGORITHMS], rows)


PARTS = {"hybrids": hybrids}

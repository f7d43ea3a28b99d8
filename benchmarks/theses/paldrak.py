"""Paldrak (2016): EDE-VNS on CEC 2006 and on knapsacks."""

from statistics import fmean, median

from printing import table
from public import need

from desuite import knapsack
from desuite.core import Deadline
from desuite.knapsack.search.transfer import NAMES

from .batched import batched
from .lab import PRINTED, Lab, effort, measured, printed, successes

PROBLEMS = [f"cec2006/{name}" for name in printed("single-strategies")]
KNAPSACK_BUDGET = 6_500_000
"""20,000 generations of 100 members, at about 2.4 evaluations each, and the steps of bSWAP."""


def ede_vns(lab: Lab) -> None:
    """Table 2: CEC 2006 with jDE's control, as in the text, and with fixed settings."""
    algorithms = {"jde": "ede-vns", "fixed": "ede-vns:control=fixed"}
    study = lab.study("cec2006", algorithms, map(batched, PROBLEMS))
    ours = measured(study)
    rows = [[name, *map(effort, row.values())] for name, row in ours.items()]
    always = (sum(successes(row[a]) == lab.runs for row in ours.values()) for a in algorithms)
    rows.append(["Solved in every run", *always])
    rows.append(["Successes", *(f"{row.success_rate:.0%}" for row in study.overall)])
    rows.append(["Feasible runs", *(f"{row.feasible_rate:.1%}" for row in study.overall)])
    table("Thousands of evaluations to the target", ["Problem", *algorithms], rows)


def single_strategies(lab: Lab) -> None:
    """Table 3: how often each strategy alone finds a feasible point."""
    thesis = printed("single-strategies")
    algorithms = {number: f"ede-vns:strategy={number}" for number in thesis["g01"]}
    # With no limit on the error, a run ends at its first feasible point.
    study = lab.study("feasible", algorithms, map(batched, PROBLEMS), tolerance=1e300)
    ours = measured(study)
    rows: list[list[object]] = [
        [name, *(f"{100 * row[a].feasible_rate:.0f} ({thesis[name][a]})" for a in algorithms)]
        for name, row in ours.items()
    ]
    means, always = ["Mean"], ["Feasible in every run"]
    for label, overall in zip(algorithms, study.overall, strict=True):
        claimed = [row[label] for row in thesis.values()]
        means.append(f"{100 * (overall.feasible_rate or 0):.1f} ({fmean(claimed):.0f})")
        found = sum(row[label].feasible_rate == 1 for row in ours.values())
        always.append(f"{found} ({claimed.count(100)})")
    table("Per cent of runs that are feasible", ["Problem", *algorithms], [*rows, means, always])


def knapsacks(lab: Lab) -> None:
    """Tables 6, 8 and 10: every third of the 48 knapsacks, at the thesis's budget."""

    def row(problem: knapsack.Problem) -> list[object]:
        optimum = float(problem.known_optimum or 0)
        values, spent = zip(*lab.repeat(pack, name=problem.name), strict=True)
        mean = f"{fmean(values):,.1f} ({PRINTED['knapsacks'].get(problem.name, optimum):,.1f})"
        hits = f"{values.count(optimum)} of {lab.runs}"
        return [problem.name, f"{optimum:,.0f}", hits, mean, f"{median(spent):,.0f}"]

    columns = ["Problem", "Optimum", "Runs that reach it", "Mean value", "Median evaluations"]
    table("", columns, map(row, lab.every(3, _knapsacks())))


def transfers(lab: Lab) -> None:
    """Table 4: the transfer functions on every sixth knapsack, on a budget of 40,000."""

    def gap(transfer: str) -> float:
        return fmean(
            100 * (1 - value / float(problem.known_optimum or 0))
            for problem in lab.every(6, _knapsacks())
            for value, _ in lab.repeat(pack, name=problem.name, transfer=transfer, budget=40_000)
        )

    table("", ["Transfer function", "Mean gap, %"], ([name, gap(name)] for name in NAMES))


def pack(
    seed: int, name: str, transfer: str = "mixed", budget: int = KNAPSACK_BUDGET
) -> tuple[float, int]:
    """Return the value and the evaluations of a run that ends when it has the optimum."""
    problem, deadline = next(each for each in _knapsacks() if each.name == name), Deadline()

    def watch(result: knapsack.Result) -> None:
        if result.value == problem.known_optimum:
            deadline.cancel()

    options = {"transfer": transfer, "max_evals": budget, "time_limit": deadline, "progress": watch}
    result = knapsack.solve(problem, method="de", algorithm="ede-vns", seed=seed, **options)
    return float(result.value or 0), result.evaluations


def _knapsacks() -> list[knapsack.Problem]:
    return knapsack.read_problems(need("knapsack/mknap2.txt"))


PARTS = {
    "ede-vns": ede_vns,
    "single-strategies": single_strategies,
    "knapsacks": knapsacks,
    "transfers": transfers,
}

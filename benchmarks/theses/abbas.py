"""Abbas: TSDE and RCPDE on 30 functions, and as trainers of neural networks."""

from functools import partial
from statistics import fmean, geometric_mean

import pandas as pd
from printing import table
from public import REFERENCES, need
from sklearn.model_selection import StratifiedKFold

from desuite.datasets.suites import load_suite
from desuite.nnclassify import DEClassifier, read_dataset
from desuite.study.entries import ALL_STRATEGIES, Algorithms
from desuite.study.plots import dendrogram_plot

from .lab import PRINTED, Lab, effort, mean_ranks, measured, printed
from .rivals import GA, PSO

DIMENSIONS = 10, 20, 30
MEMBERS = 30
"""The population in chapter 5. Chapter 6 has three members for each variable."""


def tsde(lab: Lab) -> None:
    """Table 5.2: TSDE beside six other strategies, at 10, 20 and 30 dimensions."""
    algorithms = {label: ALL_STRATEGIES[label] for label in PRINTED["tsde-10"]["columns"]}
    for dimension in DIMENSIONS:
        _compare(lab, "tsde", dimension, algorithms, MEMBERS)


def ga_and_pso(lab: Lab) -> None:
    """Table 5.4: TSDE beside a particle swarm and a genetic algorithm."""
    ga = GA(population_size=MEMBERS, crossover_rate=0.5, mutation_rate=0.05)
    for dimension in DIMENSIONS:
        _compare(lab, "rivals", dimension, {"V41": "tsde", "pso": PSO(), "ga": ga}, MEMBERS)


def rcpde(lab: Lab) -> None:
    """Tables 6.1 and 6.2: RCPDE beside DE, CoDE, EPSDE and jDE."""
    labels = PRINTED["rcpde-10"]["columns"]
    for dimension in DIMENSIONS:
        algorithms = {label: f"{label}:population_size={3 * dimension}" for label in labels}
        _compare(lab, "rcpde", dimension, algorithms, 3 * dimension)


def _compare(lab: Lab, part: str, dimension: int, algorithms: Algorithms, members: int) -> None:
    """Print each function's evaluations, and then a summary in the thesis's unit, generations."""
    problems = lab.every(1 if dimension == 10 else 2, load_suite("abbas", dimension))
    study = lab.study(f"abbas-{dimension}", algorithms, problems)
    thesis, ours = printed(f"{part}-{dimension}"), measured(study)
    rows = [[name, *map(effort, row.values())] for name, row in ours.items()]
    table("Thousands of evaluations to the target", ["Function", *study.algorithms], rows)
    shared = [
        name
        for name, row in ours.items()
        if name in thesis
        and all(thesis[name].values())
        and all(s.evaluations for s in row.values())
    ]
    ranks = mean_ranks(study, "success performance")

    def summary(label: str, success_rate: float | None) -> list[str]:
        trials = 3 * members if label == "code" else members
        found = geometric_mean(ours[name][label].evaluations or 0 for name in shared)
        claimed = geometric_mean(thesis[name][label] for name in shared)
        generations = f"{found / trials:,.0f} ({claimed:,.0f})"
        return [label, generations, f"{found:,.0f}", f"{success_rate:.0%}", ranks[label]]

    table(
        f"{dimension} dimensions: geometric means over the {len(shared)} functions that all solve",
        ["Algorithm", "Generations", "Evaluations", "Successes", "Mean rank"],
        (summary(row.algorithm, row.success_rate) for row in study.overall),
    )


def strategies(lab: Lab) -> None:
    """Section 5.1.8: the 42 strategies, clustered by their errors after 10,000 evaluations."""
    study = lab.study("strategies", "strategies", "abbas", dimension=10, max_evals=10_000)
    dendrogram_plot(study).savefig(path := lab.folder / "strategies.png")
    table("", ["Strategy", "Mean rank"], mean_ranks(study, "median error").items())
    print(f"\nThe dendrogram is in {path}.")


def networks(lab: Lab) -> None:
    """Table 7.5 and section 7.12: accuracy in per cent, with a run for each fold of each set."""
    need("uci")
    thesis, labels = REFERENCES["accuracy"], ("tsde", "rcpde")
    folds = partial(lab.repeat, accuracy, folds=lab.runs)
    pairs = {
        name: [(fmean(folds(name=name, algorithm=a)), claimed[a]) for a in labels]
        for name, claimed in thesis.items()
    }
    means = [
        tuple(map(fmean, zip(*column, strict=True))) for column in zip(*pairs.values(), strict=True)
    ]
    rows = (
        [name, *(f"{found:.1f} ({claimed:.1f})" for found, claimed in row)]
        for name, row in (pairs | {"Mean": means}).items()
    )
    table("", ["Set", *labels], rows)


def accuracy(seed: int, name: str, algorithm: str, folds: int) -> float:
    """Train on all folds but the one that `seed` numbers, and return the accuracy on that one."""
    data = read_dataset(f"uci:{name}")
    frame, labels = pd.DataFrame(data.columns), data.labels
    splits = StratifiedKFold(folds, shuffle=True, random_state=0).split(frame, labels)
    seen, unseen = list(splits)[seed - 1]
    model = DEClassifier(preset="thesis", algorithm=algorithm, random_state=seed)
    return 100 * model.fit(frame.iloc[seen], labels[seen]).score(frame.iloc[unseen], labels[unseen])


PARTS = {
    "tsde": tsde,
    "strategies": strategies,
    "ga-and-pso": ga_and_pso,
    "rcpde": rcpde,
    "networks": networks,
}

"""How much of the budget each phase may take, and why."""


class Share:
    """The fraction of what is left of the budget that a phase may take. Most end far sooner."""

    RELAXATION_AS_GUIDE = 0.3
    """Where DE leads, rough duals guide it nearly as well as exact ones."""
    RELAXATION_AS_LEAD = 0.6
    """Where the dive leads, it needs the relaxation solved to the end."""
    DIVE = 0.5
    """A dive that meets the bound ends the search, so it gets half of the time."""
    DIVE_FOR_COLUMNS = 0.1
    """Where setups count, a dive gives only a first plan and columns."""
    LAST_DIVES = 0.8
    """With no model small enough, only dives are left; the rest is for combining their columns."""
    FIRST_ROUNDS = 0.15
    """DE goes first where setups count, since a good plan makes every proof smaller."""
    ROUNDS_WITHOUT_PLAN = 0.03
    """Under tight rules, DE finds a first plan at once or not at all."""
    MAIN_ROUNDS = 0.7
    """Where nothing can be proved, DE gets all cores until the models have their last turn."""
    RUN_LENGTHS = 0.4
    """That relaxation takes a moment for 20 widths, and seconds for 50."""
    FIRST_BEAMS = 0.3
    """Narrow beams solve most tight orders at once. Before wide ones, no plan may be proved."""
    WIDE_BEAMS = 0.95
    """If all else has given no plan, little but another beam is likely to."""
    ATTEMPTS = 0.9
    """Sweeps and trees find better plans as well as proofs, so they get most of the time."""
    WITHOUT_PLAN = 0.1
    """With no plan yet, a sweep or a small model ends at once or is unlikely to end at all."""
    SMALL_MODEL = 0.5
    """Such a model is mostly solved within seconds, and then ends the search."""
    POOL_BEFORE_PROOF = 0.3
    """A model over the pool proves nothing, so the complete model gets the larger part."""
    POOL_WITHOUT_DE = 0.5
    """Without DE, the pool's plan is what can make a complete model small enough."""
    TAKEN_FROM_DE = 0.6
    """On one core, DE waits for a phase that would run beside it, so that phase gets less."""


FEW_FAILURES, MORE_FAILURES = 5, 10
"""So many rounds in a row without a better plan end the early phases of DE."""
EXACT_DIVES, AUTO_DIVES = 10, 20
"""The attempts of the dive before a model is tried."""
NARROW_BEAMS = 12
"""The attempts with narrow beams, which together take a second or two."""
NEAR_PROOF = (0, 2.01, 1.01, 2.01)
"""The prover's time falls into turns. In each, DE's cores join it if the plan is within so many
reels of its bound, since such a plan is seldom improved."""
MANY_REELS = 300
"""With more, even a few patterns have too many shapes, so a model is tried before the sweeps."""
ENDLESS = 10_000
"""As many attempts as the time allows."""
LEAST_SLICES, EVALUATIONS_A_SLICE, EVALUATIONS_A_BEAM = 5, 1_000, 10_000
"""With a number of evaluations in place of a clock, sweeps and beams take about as long as DE."""
SIMPLIFY_SECONDS, SIMPLIFY_EVALUATIONS, SIMPLIFY_FAILURES = 0.3, 5_000, 8
"""The most that goes into fewer patterns at the same cost. The user waits for it after a proof."""

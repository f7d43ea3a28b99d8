"""An order book: a file of orders, as the problems that are planned apart."""

from dataclasses import KW_ONLY, dataclass

from ...core.errors import InputError
from ...datasets import ReadingRecord
from ..problem import Labels, Problem
from .machine import Machine
from .products import described, material_of
from .quantities import Amount


@dataclass(frozen=True)
class Job:
    """Orders that may share a reel.

    Args:
        name: What tells the job from the others of its book. It is "" where nothing need.
        problem: Its orders, the lots that may serve it, and the rules.
        grade: The grade, if the file gives one.
        diameter: The diameter of its rolls, if the file gives one.
        weights: For each order that was given by weight, its tonnes and those of one roll.
        lengths: The same in metres, for each order by running length.
        product: All that its orders have in common, such as ``(("thickness", "0.8 mm"),)``.
    """

    name: str
    problem: Problem
    grade: str = ""
    diameter: str = ""
    weights: tuple[Amount | None, ...] = ()
    _: KW_ONLY
    lengths: tuple[Amount | None, ...] = ()
    product: Labels = ()

    @property
    def description(self) -> str:
        """The whole product in words."""
        return ", ".join(described(trait, text) for trait, text in self.product) or self.name

    @property
    def material(self) -> Labels:
        """The part of the product that the parent reel has already."""
        return material_of(self.product)

    def about(self, message: str) -> str:
        """Return a message with the job's name in front, if the job has a name.

        Args:
            message: Something that is said of the job.
        """
        return f"{self.name}: {message}" if self.name else message


@dataclass(frozen=True)
class OrderBook:
    """The jobs of one file. They share the machine, and with it any limited stock.

    Args:
        jobs: The orders, parted by product.
        machine: The stock, the rules and the unit.
        notes: What reading the files skipped or assumed.
        reading: Each column's role, and the rows that were left out, if the orders were a table.
        stock_reading: The same for a table of stock.
        columns: The roles that the user gave to columns, by their headings.
        column_units: The units that the user gave to columns.
    """

    jobs: tuple[Job, ...]
    machine: Machine
    notes: tuple[str, ...] = ()
    _: KW_ONLY
    reading: ReadingRecord | None = None
    stock_reading: ReadingRecord | None = None
    columns: Labels = ()
    column_units: Labels = ()

    @property
    def problem(self) -> Problem:
        """The problem of a book with one job.

        Raises:
            InputError: The book has several jobs.
        """
        if len(self.jobs) != 1:
            raise InputError(f"the orders make {len(self.jobs)} jobs; use plan_book, or choose one")
        return self.jobs[0].problem

"""All that a planner has entered and planned, at one moment."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from .drafts import Draft
from .machine_form import MachineForm
from .sheet import OrderSheet


@dataclass(frozen=True)
class Work:
    """A change makes a new one. Any part may have faults, which `review` finds."""

    sheet: OrderSheet | None = None
    machine: MachineForm = field(default_factory=MachineForm)
    plan: Draft | None = None
    last_plan: Draft | None = None
    """The last one before `plan` that filled its orders, which `plan` is compared with."""
    fronts: dict[str, Any] | None = None
    """The `jobs` with their plans of fewer patterns, and the `basis` that those were found for."""

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        sheet, machine = stored["sheet"], stored["machine"]
        return cls(
            sheet and OrderSheet.from_dict(sheet),
            MachineForm(machine["fields"], tuple(machine["lots"])),
            stored["plan"],
            stored["last_plan"],
            stored["fronts"],
        )

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "sheet": self.sheet and vars(self.sheet),
            "machine": vars(self.machine),
        }

    def with_plan(self, plan: Draft) -> Self:
        """A plan that was left half made is no measure for the next, so the one before stays."""
        whole = self.plan is not None and self.plan.get("partial") is False
        return replace(self, plan=plan, last_plan=self.plan if whole else self.last_plan)

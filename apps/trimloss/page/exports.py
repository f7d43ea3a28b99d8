"""The product's own files for a work: those that its folder holds, and those to download."""

import json
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ....core.errors import InputError
from ....trimloss import Schedule, save_machine, save_plan, save_stock
from ....trimloss.reading.plan_file import FORMAT, VERSIONS
from .folder import Files
from .machine_form import MACHINE_FILE
from .review import Review
from .sheet import ORDERS_FILE, OrderSheet

PLAN_FILE = "page-plan.json"


def folder_files(now: Review) -> Files:
    """While the form has a fault, the machine file stays as it last was."""
    sheet, reading, plan = now.work.sheet, now.reading, now.plan
    files = {ORDERS_FILE: sheet.source().content if sheet else None, PLAN_FILE: None}
    if not reading.machine_faults:
        files[MACHINE_FILE] = machine_file(now) if reading.settings else None
    if plan:
        bare = {"format": FORMAT, "version": VERSIONS.newest, "unit": plan.unit}
        files[PLAN_FILE] = json.dumps(plan.document or bare | {"patterns": plan.patterns}).encode()
    return files


def command(sheet: OrderSheet) -> str:
    """The command that reads the folder's files just as the page does."""
    words = [f"trimloss plan {ORDERS_FILE} --machine {MACHINE_FILE} --keep-rows all"]
    words += [f"--decimal {sheet.decimal}"] * bool(sheet.decimal)
    words += [f"--column {at}={role.replace(' ', '-')}" for at, role in sheet.roles.items()]
    words += [f"--column-unit {at}={unit}" for at, unit in sheet.units.items()]
    return " ".join(words)


def runnable(now: Review) -> Schedule:
    if not (now.plan and now.plan.schedule):
        raise InputError("there is no plan that suits the orders and the rules; plan again first")
    return now.plan.schedule


def machine_file(now: Review) -> bytes:
    if now.reading.machine_faults:
        raise InputError("the form has a fault; correct it first")
    return _content(partial(save_machine, now.reading.settings), ".toml")


def _plan_file(suffix: str, now: Review) -> bytes:
    return _content(partial(save_plan, runnable(now)), suffix)


def _remaining_stock(now: Review) -> bytes:
    lots = runnable(now).remaining_stock
    return _content(partial(save_stock, lots, unit=now.book.machine.unit), ".csv")


def _content(save: Callable[[Path], None], suffix: str) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        save(path := Path(scratch, f"file{suffix}"))
        return path.read_bytes()


DOWNLOADS: dict[str, Callable[[Review], bytes]] = {
    "plan.xlsx": partial(_plan_file, ".xlsx"),
    "plan.json": partial(_plan_file, ".json"),
    "remaining-stock.csv": _remaining_stock,
    "machine.toml": machine_file,
}

"""Run the five theses' tables again, and print our figures with the printed ones in brackets.

Each run is kept under --folder, so a second call goes on where the first one stopped. Delete that
folder after a change to an algorithm. The figures count evaluations, and do not depend on the
machine's speed. docs/reproduction.md gives the method of each part and the verdicts.
"""

import argparse
from pathlib import Path

from theses import abbas, ali, ali_applications, holoubi, kajee_bagdadi, paldrak
from theses.lab import Lab

from desuite.core import InputError

THESES = {
    "Ali": ali.PARTS | ali_applications.PARTS,
    "Abbas": abbas.PARTS,
    "Kajee-Bagdadi": kajee_bagdadi.PARTS,
    "Paldrak": paldrak.PARTS,
    "Holoubi": holoubi.PARTS,
}
PARTS = {name: part for parts in THESES.values() for name, part in parts.items()}


def main() -> None:
    listing = "\n".join(
        f"{author}:\n" + "".join(f"  {name:19}{part.__doc__}\n" for name, part in parts.items())
        for author, parts in THESES.items()
    )
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=listing, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="The parts to run, from the list below, or all.")
    add("--runs", type=int, default=10, help="The number of seeds, which is 10 by default.")
    add("--whole", action="store_true", help="Run every problem, where a part takes a sample.")
    add("--workers", type=int, default=-1, help="The number of processes, by default one a core.")
    add("--folder", type=Path, default=Path("build", "reproduction"), help="Where runs are kept.")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if options.runs < 2:
        parser.error("--runs must be at least 2")
    options.folder.mkdir(parents=True, exist_ok=True)
    lab = Lab(options.folder, options.runs, options.workers, options.whole)
    for name in options.parts or PARTS:
        print(f"\n## {name}\n\n{PARTS[name].__doc__}")
        try:
            PARTS[name](lab)
        except InputError as error:
            parser.error(str(error))


if __name__ == "__main__":
    main()

"""`python -m benchmarks`: runs the chosen tables, prints them as Markdown, and saves them as they come."""

import argparse
import os
from importlib import import_module
from pathlib import Path

from .markdown import placed
from .releases import CHECKOUT
from .run import BenchmarkRun

# Each is a module of `benchmarks.tables` with a function `report(run: BenchmarkRun) -> str`.
SEARCH_TABLES = (
    "machine",
    "order",
    "catalogues",
    "tsplib",
    "generated",
    "courses",
    "replanning",
    "term",
    "size",
    "ablation",
    "paper",
    "terms",
)
# The same in `benchmarks.scale`. They need no sample data, and their page is docs/scaling.md.
SCALE_TABLES = ("workers", "pages", "clients", "million")
TABLES = (*SEARCH_TABLES, *SCALE_TABLES)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help=f"from {', '.join(TABLES)} (default: all)")
    add("--seeds", type=int, default=5, help="runs of each seeded solver on each case (default: 5)")
    add("--scale", type=float, default=1.0, help="multiplies every time limit and budget (default: 1)")
    add("--every", type=int, default=1, metavar="N", help="take only every Nth case, for a quick look")
    add("--workers", type=int, default=2, help="trials at a time, one core each (default: 2)")
    add("--out", type=Path, default=CHECKOUT / "build" / "bench", help="default: build/bench")
    add("--resume", action="store_true", help="keep the trials that an earlier run left in --out")
    add("--write", action="store_true", help="also put each table in its place in docs/")
    add(
        "--samples",
        type=Path,
        default=os.environ.get("COURSEPATH_SAMPLES", CHECKOUT.parent / "shared" / "data"),
        help="the folder that holds sop/ and courses/ (default: $COURSEPATH_SAMPLES)",
    )
    options = vars(parser.parse_args())
    tables, writes = options.pop("tables") or TABLES, options.pop("write")
    if unknown := [name for name in tables if name not in TABLES]:
        parser.error(f"There is no table “{unknown[0]}”. Choose from {', '.join(TABLES)}.")
    if not all(options[name] > 0 for name in ("seeds", "scale", "every", "workers")):
        parser.error("--seeds, --scale, --every and --workers must be above zero.")
    if set(tables) - set(SCALE_TABLES) and not options["samples"].is_dir():
        parser.error("The sample data is absent: set COURSEPATH_SAMPLES to its folder.")

    # The workers inherit these, so that no solver's linear algebra takes a second core.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    run = BenchmarkRun(**options)
    for name in tables:
        run.begin(name)
        package, doc = ("scale", "scaling.md") if name in SCALE_TABLES else ("tables", "performance.md")
        if name == "terms":
            doc = "degrees.md"
        text = import_module(f"{__package__}.{package}.{name}").report(run)
        (run.out / f"{name}.md").write_text(text + "\n", encoding="utf-8")
        print(text, end="\n\n", flush=True)
        if writes:
            page = CHECKOUT / "docs" / doc
            page.write_text(placed(page.read_text(encoding="utf-8"), name, text), encoding="utf-8")


if __name__ == "__main__":
    main()

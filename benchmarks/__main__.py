"""`python -m benchmarks [NAME ...]`: run the benchmarks, and print each figure beside its target."""

import sys
import tempfile
import textwrap
from importlib import import_module
from pathlib import Path

names = sys.argv[1:] or sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
missed = 0
for name in names:
    print(f"\n{name}", flush=True)
    try:
        with tempfile.TemporaryDirectory() as folder:
            for figure in import_module(f"benchmarks.bench_{name}").measure(Path(folder)):
                bounds = (("at most", figure.at_most), ("at least", figure.at_least))
                target = ", ".join(f"{words} {bound:,g}" for words, bound in bounds if bound is not None)
                verdict = "" if not target else "met" if figure.met else "MISSED"
                print(
                    f"  {figure.name:<72}{figure.value:>10,.2f} {figure.unit:<4}{target:<14} {verdict}",
                    flush=True,
                )
                if not figure.met and figure.why:
                    print(textwrap.fill(figure.why, 110, initial_indent=" " * 6, subsequent_indent=" " * 6))
                missed += not figure.met
    except FileNotFoundError as error:
        print(f"  skipped: {error}")
sys.exit(1 if missed else 0)

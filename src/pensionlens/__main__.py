"""The entry point of `pensionlens` and `python -m pensionlens`."""

import gc
import sys


def main() -> None:
    # A command makes few cycles and many objects. At the usual threshold of 700, and again on the way
    # out, the collector would search them all.
    if sys.argv[1:2] != ["app"]:
        gc.set_threshold(1_000_000)
    try:
        # Imported here so that Ctrl-C during start-up leaves no traceback either.
        from pensionlens.cli.app import program

        program(sys.argv[1:])(prog_name="pensionlens")
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()

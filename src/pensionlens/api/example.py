"""`example`: the bundled inputs, listed or written out to edit."""

from pathlib import Path

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.inputs.run import Run
from pensionlens.core import result
from pensionlens.core.errors import InputError
from pensionlens.core.whole_file import write_whole
from pensionlens.examples import all_examples, find_example, template
from pensionlens.sources.files.documents import FilePath


@verb({})
def example(name: str | None = None, folder: FilePath | None = None) -> Result:
    """List the bundled examples, or write one out to edit.

    A file that is already in the folder with other content is never replaced.

    Tables: examples (when listing) or files, and findings.

    Args:
        name: An example, or "template" for a workbook to fill in.
        folder: The folder to write it into.
    """
    if name is None:
        return Run({}).finish(_listing())
    if name.lower() == "template":
        files = {template.FILE: template.template_bytes()}
        summary = [f"Fill in a row for each plan and year. Then, in that folder: {template.COMMAND}"]
    else:
        chosen = find_example(name)
        files = {path.name: path.read_bytes() for path in chosen.inputs}
        summary = [
            f"Source: {chosen.source} {chosen.caveat}".strip(),
            f"In that folder, run: {chosen.command}",
        ]
    if folder is None:
        raise InputError(f"Name a folder to write into, as in: pensionlens example {name} {name}")
    table = pd.DataFrame({"file": [str(path) for path in _written(files, Path(folder))]})
    return Run({}).finish(
        result.Result(result.Tables(files=table), {"files": result.Layout("Written")}, summary)
    )


def _listing() -> result.Result:
    rows = [(one.name, one.description, one.source) for one in all_examples()]
    table = pd.DataFrame(
        [*rows, ("template", template.DESCRIPTION, "")], columns=["name", "description", "source"]
    )
    summary = ["Use one with --example NAME, or write it out with: pensionlens example NAME DIR"]
    layout = result.Layout(headline=("name", "description"))
    return result.Result(result.Tables(examples=table), {"examples": layout}, summary)


def _written(files: dict[str, bytes], folder: Path) -> list[Path]:
    contents = {folder / name: content for name, content in files.items()}
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path}: it exists, and may hold your edits. Choose another folder.")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used ({error.strerror}). Choose another folder.") from None
    for path, content in contents.items():
        write_whole(path, [content])
    return list(contents)

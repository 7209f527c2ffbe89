"""`example`: the bundled inputs, listed or written out to edit."""

from pathlib import Path

import pandas as pd

from pensionlens.api.calling.result import Result
from pensionlens.api.calling.verb import verb
from pensionlens.api.finishing import finish
from pensionlens.api.inputs.run import Run
from pensionlens.core.codes import commands as codes
from pensionlens.core.result import Analysis, Layout, Tables
from pensionlens.core.whole_file import write_whole
from pensionlens.examples import all_examples, find_example, template
from pensionlens.sources.files.documents import FilePath

TABLES = {"examples": Layout(headline=("name", "description")), "files": Layout("Written")}


@verb(TABLES)
def example(name: str | None = None, folder: FilePath | None = None) -> Result:
    """List the bundled examples, or write one out to edit.

    A file that is already in the folder with other content is never replaced.

    Args:
        name: An example, or "template" for a workbook to fill in.
        folder: The folder to write it into.
    """
    facts = {"source": "", "command": ""}
    if name is None:
        rows = [(one.name, one.description, one.source) for one in all_examples()]
        rows.append(("template", template.DESCRIPTION, ""))
        table = pd.DataFrame(rows, columns=["name", "description", "source"])
        return finish(Run({}), Analysis(Tables(examples=table), facts), "example")
    if name.lower() == "template":
        files, facts["command"] = {template.FILE: template.template_bytes()}, template.COMMAND
    else:
        chosen = find_example(name)
        files = {path.name: path.read_bytes() for path in chosen.inputs}
        facts = {"source": chosen.source, "caveat": chosen.caveat, "command": chosen.command}
    if folder is None:
        raise codes.EXAMPLE_NEEDS_FOLDER(name=name)
    table = pd.DataFrame({"file": [str(path) for path in _write_files(files, Path(folder))]})
    return finish(Run({}), Analysis(Tables(files=table), facts), "example")


def _write_files(files: dict[str, bytes], folder: Path) -> list[Path]:
    contents = {folder / name: content for name, content in files.items()}
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise codes.EXAMPLE_EDITED(path=path)
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise codes.FOLDER_UNUSABLE(path=folder, cause=error.strerror) from None
    for path, content in contents.items():
        write_whole(path, [content])
    return list(contents)

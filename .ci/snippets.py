"""Runs the `python` and `sh` blocks of Markdown pages, in order, against the installed package.

Each page gets a new folder that holds a copy of docs/, and its Python blocks share their names.
A `toml` block that starts with "# NAME.toml" is saved under that name. Blocks marked `bash` or
`py` are not run: they install, build or benchmark, or need other people's files or packages.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path


def run_page(page: Path, docs: Path) -> int:
    blocks = re.findall(
        r"^```(python|sh|toml)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL
    )
    names: dict[str, object] = {"__name__": "__main__"}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(docs, "docs")
        for language, code in blocks:
            if language == "python":
                exec(compile(code, str(page), "exec"), names)
            elif language == "sh":
                subprocess.run(["bash", "-euc", code], check=True)
            elif named := re.match(r"# (\S+\.toml)\n", code):
                Path(named[1]).write_text(code)
    return len(blocks)


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    for name in sys.argv[1:]:
        print(
            f"{name}: {run_page(Path(name).resolve(), Path('docs').resolve())} snippets ran",
            flush=True,
        )

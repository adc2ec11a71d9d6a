import os
import subprocess
import sys

CELLS = """
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

shell = InteractiveShell.instance()
shell.enable_gui = lambda *_: None
shell.display_formatter.active_types = ["text/plain", "image/png"]
shell.run_cell('''%matplotlib inline
import monoscat as ms
data = ms.simulate(ms.example_scene(), 0.5, 16).with_noise(0.01)
result = ms.reconstruct(data, ms.Grid((-5, 5, -5, 5), 8), 1)
''').raise_error()
formatter, shown = shell.display_formatter, []
plain_format = formatter.format


def recording_format(*arguments, **options):
    content, metadata = plain_format(*arguments, **options)
    shown.append("image/png" in content)
    return content, metadata


formatter.format = recording_format
for cell in ("result.plot()", "figure = result.plot()", "ms.check(data).plot()"):
    with capture_output():
        shell.run_cell(cell).raise_error()
    print(sum(shown))
"""


def test_a_notebook_shows_each_figure_once(tmp_path):
    environment = os.environ | {"IPYTHONDIR": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-c", CELLS], env=environment, capture_output=True, text=True
    )
    assert run.stdout.split() == ["1", "2", "3"], run.stdout + run.stderr

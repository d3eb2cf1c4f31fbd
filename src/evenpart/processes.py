"""Start and end Python processes that run a module of this package."""

import os
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

_HOME = str(Path(__file__).absolute().parents[1])
# The package comes from where ours did, and brings no other file of that folder within reach.
# The parent decides what Ctrl-C means.
_OPENING = """\
import importlib.machinery, importlib.util, runpy, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = {path!a}
spec = importlib.machinery.PathFinder.find_spec('evenpart', [{home!a}])
sys.modules['evenpart'] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules['evenpart'])
runpy.run_module(sys.argv.pop(1), run_name='__main__')
"""


def start_python(
    module: str, *arguments: str, answers: bool = False
) -> subprocess.Popen[bytes] | None:
    """None inside a program that embeds Python, whose own executable must not be started."""
    program = Path(sys.executable or "").name.lower()
    if program.startswith("py") and not getattr(sys, "frozen", False):
        opening = _OPENING.format(path=_library_path(), home=_HOME)
        with suppress(OSError):
            return subprocess.Popen(
                [sys.executable, "-P", "-c", opening, module, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE if answers else subprocess.DEVNULL,
                stderr=subprocess.PIPE if answers else subprocess.DEVNULL,
                env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    return None


def end_python(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    with suppress(OSError):
        if process.stdin is not None:
            process.stdin.close()


def _library_path() -> list[str]:
    """`sys.path` without the working folder, unless the libraries are installed in that."""
    path = [entry or os.curdir for entry in sys.path if isinstance(entry, str)]
    numpy = find_spec("numpy")
    if numpy and numpy.origin and _is_here(Path(numpy.origin).parents[1]):
        return path
    return [entry for entry in path if not _is_here(Path(entry))]


def _is_here(folder: Path) -> bool:
    with suppress(OSError):
        return folder.samefile(os.curdir)
    return False

"""Each help opens with an example that runs, and has its flags in groups."""

import re
import shlex
from pathlib import Path

import pytest
from editor.editing import editing

from evenpart.cli import _COMMANDS, main

EXAMPLES = Path(__file__).parents[2] / "examples"
# What keeps an example short here.
BRIEFLY = {
    "solve": "--time-limit 0.5",
    "tradeoff": "--time-limit 1",
    "compare": "--size 4 --steps 2 --threads 1",
}


@pytest.mark.parametrize("command", _COMMANDS)
def test_the_help_opens_with_an_example_that_runs(command, run, folder, capsys, monkeypatch):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    text = capsys.readouterr().out
    title, example = text.splitlines()[:2]
    words = shlex.split(example)
    assert [title, *words[:2]] == ["example:", "evenpart", command]
    assert re.findall(r"^  (-[-\w]+)", text.split("\noptions:")[1].split("\n\n")[0], re.M) == ["-h"]
    (folder / "examples").symlink_to(EXAMPLES)
    monkeypatch.setattr("evenpart.kernels.everything.compile_everything", lambda *_: [folder])
    if command == "edit":
        with editing(*words[2:]) as editor:
            assert len(editor.plan()) == 159
    else:
        assert run(f"{shlex.join(words[1:])} {BRIEFLY.get(command, '')}").code == 0


def test_the_programs_help_opens_with_the_example_of_solve(capsys):
    openings = []
    for words in (["--help"], ["solve", "--help"]):
        with pytest.raises(SystemExit):
            main(words)
        openings.append(capsys.readouterr().out.splitlines()[:2])
    assert openings[0] == openings[1]

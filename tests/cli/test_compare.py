import os
import signal

import pytest

from evenpart.ensembles.standings import Scorer

COMMAND = "compare line.json plan.csv --bound @count=1..4 --threads 1"


@pytest.fixture(autouse=True)
def plan(folder):
    """Of the four plans, it cuts the second cheapest road."""
    (folder / "plan.csv").write_text("id,part\na,W\nb,W\nc,E\nd,E\né,E\n", encoding="utf-8")


@pytest.mark.parametrize("distribution", ["uniform", "tree"])
def test_the_percentile_is_that_among_all_plans(run, distribution):
    flags = f"--score cut:road --share pop/@count --size 2000 --distribution {distribution}"
    answer = run(f"{COMMAND} {flags} --json")
    found = answer.json
    assert (answer.code, answer.err, found["valid"]) == (0, "", True)
    assert found["scores"]["cut:road"]["value"] == 20
    assert found["scores"]["cut:road"]["percentile"] == pytest.approx(37.5, abs=3)
    assert found["scores"]["cut:road"]["quantiles"]["100"] == 4000
    assert found["shares"]["pop/@count"]["parts"] == ["W", "E"]
    assert [rank["value"] for rank in found["shares"]["pop/@count"]["ranks"]] == [2.5, 4]
    assert found["diagnostics"]["exact"]


def test_the_text_states_the_sample_and_the_report_is_written(run, folder):
    answer = run(f"{COMMAND} --size 200 --report out.html")
    assert answer.out.splitlines()[1].split() == ["cut", "1", "1", "1", "50.0"]
    assert "200 plans from 4 chains of ReCom" in answer.out
    assert "out.html" in (folder / "out.html").read_text(encoding="utf-8")


def test_a_plan_over_a_cap_gets_a_warning(run):
    answer = run(f"{COMMAND} --size 40 --at-most splits:town=0 --json")
    assert "splits:town is 1, and must be at most 0" in answer.err
    assert answer.json["warnings"][0] in answer.err


def test_ctrl_c_compares_with_the_plans_so_far(run, monkeypatch):
    scored, score = [], Scorer.of

    def interrupted(self, plan):
        scored.append(plan)
        if len(scored) == 12:
            os.kill(os.getpid(), signal.SIGINT)
        return score(self, plan)

    monkeypatch.setattr(Scorer, "of", interrupted)
    answer = run(f"{COMMAND} --size 500 --json")
    assert (answer.code, answer.json["diagnostics"]["size"]) == (130, 10)
    assert "Only 10 of 500 plans" in answer.err


@pytest.mark.parametrize(
    ("flags", "code", "fault"),
    [
        ("--report out.pdf", 2, "web page"),
        ("--share pop", 2, "is not a ratio"),
        ("--parts 3", 2, "has 2 parts"),
        ("--size 0", 2, "--size"),
        ("--bound pop=9..10", 3, "no valid plan to compare with"),
    ],
)
def test_refusals(run, flags, code, fault):
    answer = run(f"{COMMAND} {flags}")
    assert (answer.code, answer.out) == (code, "")
    assert fault in answer.err

"""A comparison as data for JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from evenpart.report.comparison.rows import PERCENTILES, quantiles
from evenpart.writers.names import plain_name

if TYPE_CHECKING:
    from evenpart.ensembles.comparison import Placing
    from evenpart.ensembles.standings import Standing

# JSON has no infinity, which is the R-hat of chains that are stuck at different plans.
_LARGEST_R_HAT = 1e9


def comparison_record(placing: Placing) -> dict[str, Any]:
    diagnostics = asdict(placing.diagnostics)
    figures = {name: each._asdict() for name, each in placing.diagnostics.figures.items()}
    for mixing in (diagnostics, *figures.values()):
        mixing["r_hat"] = mixing["r_hat"] and min(mixing["r_hat"], _LARGEST_R_HAT)
    return {
        "valid": bool(placing.verdict),
        "scores": {name: _standing(each) for name, each in placing.scores.items()},
        "shares": {
            name: {
                "parts": list(map(plain_name, share.parts)),
                "ranks": list(map(_standing, share.ranks)),
                "majorities": _standing(share.majorities),
            }
            for name, share in placing.shares.items()
        },
        "diagnostics": diagnostics | {"figures": figures},
        "warnings": placing.warnings,
    }


def _standing(standing: Standing) -> dict[str, Any]:
    record = {
        key: getattr(standing, key) for key in ("value", "percentile", "below", "equal", "above")
    }
    ends = {0: float(standing.ensemble.min()), 100: float(standing.ensemble.max())}
    values = dict(zip(PERCENTILES, quantiles(standing), strict=True)) | ends
    return record | {"quantiles": dict(sorted(values.items()))}

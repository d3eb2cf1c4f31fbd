"""A comparison as data for JSON."""

from __future__ import annotations

import math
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
    diagnostics = placing.diagnostics
    figures = {
        name: {"effective_size": each.effective_size, "r_hat": _finite(each.r_hat)}
        for name, each in diagnostics.figures.items()
    }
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
        "diagnostics": asdict(diagnostics)
        | {"r_hat": _finite(diagnostics.r_hat), "figures": figures},
        "warnings": placing.warnings,
    }


def _standing(standing: Standing) -> dict[str, Any]:
    record = {
        key: getattr(standing, key) for key in ("value", "percentile", "below", "equal", "above")
    }
    ends = {0: float(standing.ensemble.min()), 100: float(standing.ensemble.max())}
    values = dict(zip(PERCENTILES, quantiles(standing), strict=True)) | ends
    return record | {"quantiles": dict(sorted(values.items()))}


def _finite(r_hat: float | None) -> float | None:
    return _LARGEST_R_HAT if r_hat == math.inf else r_hat

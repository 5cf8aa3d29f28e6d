import pytest

from dvbcore.model.options import SolveOptions
from dvbcore.model.plan_names import plan_name
from dvbcore.model.uncertainty import Uncertainty

TWO = Uncertainty.gamma(2)


@pytest.mark.parametrize(
    ("options", "bands", "name"),
    [
        ({"delays": {}}, TWO, "Γ = 2, with delays"),
        ({"delays": {}, "method": "exact"}, TWO, "Γ = 2, exact"),
        ({"nominal": True}, TWO, "Γ = 0"),
        ({}, Uncertainty.gamma(3, 4, "db"), "Γ = 3 at 4 dB"),
        ({}, Uncertainty.box(), "Every signal 20 % worse"),
        (
            {"limits": {"keep_off": ["S1"]}},
            Uncertainty.paper(),
            "Paper's five bands, within limits",
        ),
        ({"rule": "broadcast", "limits": {"most_changes": 10}}, TWO, "Broadcast rule, 10 changes"),
        ({"rule": "broadcast", "patterns": 1}, TWO, "Broadcast rule, with 1 pattern"),
    ],
)
def test_a_plan_is_named_for_what_it_is(options, bands, name):
    assert plan_name(SolveOptions(**options), bands) == name

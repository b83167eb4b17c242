"""Each release's public names, parameters and options stay. More may be added."""

import json

import pytest
from command_line import ROOT
from public_api import breaks, public_api

STORED = ROOT / "tests/experiments/stored"

# Only documented members are public, and the manual never named these.
UNDOCUMENTED = {"Candidate.verdict", "FittedSet.body", "FittedSet.held", "FittedSet.origin"}
UNDOCUMENTED |= {"FittedSet.scenarios"}
# Hedgerow makes these objects itself, or another library gives their signature.
NOT_CONSTRUCTED = {"Candidate", "FittedSet", "Gateway", "Result", "RollingResult"}
NOT_CONSTRUCTED |= {"SolverSession", "Sparse", "Status"}


@pytest.fixture(params=["release_1", "release_2"])
def released(request):
    return json.loads((STORED / request.param / "public_api.json").read_text())


def test_no_public_name_is_lost(released):
    lost = {name.removeprefix("framework.") for name in released.keys() - public_api().keys()}
    assert lost <= UNDOCUMENTED


def test_every_call_and_option_is_still_accepted(released):
    today = public_api()
    reasons = {
        name: breaks(old, today[name])
        for name, old in released.items()
        if name in today and name.removeprefix("framework.") not in NOT_CONSTRUCTED
    }
    assert {name: reason for name, reason in reasons.items() if reason} == {}


@pytest.mark.parametrize(
    ("new", "reason"),
    [
        (["a", "b=1", "*", "c=2"], None),
        (["a=0", "b=1", "d=3", "*", "e=4", "c=2"], None),
        (["a", "b=1"], "c=2 is gone, or has another default"),
        (["a", "b=5", "*", "c=2"], "b=1 is gone, or has another default"),
        (["a", "d=3", "b=1", "*", "c=2"], "b has moved"),
        (["a", "*", "b=1", "c=2"], "b has moved"),
        (["a", "b=1", "*", "c=2", "d"], "d is now required"),
        (None, "it can no longer be called"),
    ],
)
def test_only_additions_are_allowed(new, reason):
    assert breaks(["a", "b=1", "*", "c=2"], new) == reason

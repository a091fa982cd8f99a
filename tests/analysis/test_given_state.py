"""The reproduction number at a state that the reader gives."""

import pytest

from hostvector import Flow, Infection, Model, ModelError

SIR = Model([Infection("S", "I", "b*S*I/(S + I + R)"), Flow("I", "R", "0.1*I")], ["I"])
MASS_ACTION = Model([Infection("S", "I", "b*S*I/1000"), Flow("I", "R", "0.1*I")], ["I"])
IMMUNE = {"S": 399, "I": 1, "R": 600}


def test_r0_at_a_given_state_applies_no_rule():
    assert SIR.r0({"b": 0.5}, at={"S": 400, "R": 600}) == pytest.approx(2)
    assert MASS_ACTION.r0({"b": [0.5, 1]}, at={"S": [400, 100]}) == pytest.approx([2, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": {"s": 1}}, "no compartment 's'. Did you mean 'S'"),
        ({"at": IMMUNE}, "`at` has some in 'I'"),
        ({"at": {"S": 1, "I": [0, 2]}}, r"Set 1 \(I = 2.0\) fails.*`at` has some in 'I'"),
        ({"at": {"S": -1}}, "negative"),
        ({"at": [1, 0, 0]}, "`at` must map names"),
        ({"at": {}}, "population that is empty"),
        ({"at": {"S": 1}, "initial": IMMUNE}, "Leave out `initial`"),
        ({"at": {"S": 1}, "period": 365}, "`period`"),
    ],
)
def test_a_bad_state_is_refused(options, message):
    with pytest.raises(ModelError, match=message):
        SIR.r0({"b": 0.5}, **options)

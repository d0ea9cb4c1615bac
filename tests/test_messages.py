import copy
import doctest
import json
import pickle

import pytest

from ceapnb.common import messages
from ceapnb.common.messages import Message, for_command, option, worded


def test_the_examples_in_the_module_hold():
    outcome = doctest.testmod(messages)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize(
    ("mention", "python", "command"),
    [
        (option("decays_only"), "decays_only", "--decays-only"),
        (option("decays_only", True), "decays_only=True", "--decays-only"),
        (option("time_axis", 0), "time_axis=0", "--time-axis 0"),
        (option("variable", "run 2"), "variable='run 2'", "--variable 'run 2'"),
        (worded(python="use fit", command="use ceapnb fit"), "use fit", "use ceapnb fit"),
    ],
)
def test_a_part_has_two_spellings(mention, python, command):
    assert (mention, for_command(mention)) == (python, command)


def test_facts_survive_nesting_copying_and_raising():
    inner = Message("give ", option("band"), frequencies=[0.49])
    outer = Message("a.csv: ", inner, " or ", option("stop"))
    for same in (outer, pickle.loads(pickle.dumps(outer)), copy.deepcopy(outer)):
        assert (same.options, same.frequencies) == (("band", "stop"), (0.49,))
        assert for_command(ValueError(same)) == "a.csv: give --band or --stop"
        assert json.dumps(same) == '"a.csv: give band or stop"'


def test_a_users_own_words_are_never_reworded():
    assert for_command(Message("no column is called 'give start'")).endswith("'give start'")

"""An unstable steady state is never reported without a word."""
import math

import pytest

DIE = """
[parameters]
leak = 0
[mesh]
grid = 4, 2
[region die]
shape = rectangle(0, 0, 0.01, 0.0005)
conductivity = 130
source = 1e9 * (1 + leak*(u - 45))
[boundary top]
transfer = 1e4
ambient = 45
"""


def critical_leak():
    """The first mode is cos(m y), with k m tan(m L) = h and k m^2 = 1e9 leak."""
    m = 400.0
    for _ in range(50):
        m = math.sqrt(m * 1e4 / (130 * math.tan(m * 0.0005)))
    return 130 * m * m / 1e9


@pytest.mark.parametrize("part", [0.5, 0.999, 1.001, 1.5])
def test_the_terminal_the_summary_and_the_report_say_so_beyond_the_threshold(wgheat, part):
    done = wgheat.call("run", DIE, settings=[f"parameters.leak={part * critical_leak()}"])
    for text in done.stdout, " ".join(wgheat.summary()["notes"]), (wgheat.out / "report.html").read_text():
        assert text.count("steady state is unstable") == (part > 1)

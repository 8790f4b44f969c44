"""Parts that are hard in one way each, with optima from the literature or worked by hand.

The g problems and their optima are from Liang et al. (2006), the CEC 2006 suite.
"""

import math
from typing import NamedTuple

from loadpath.cases.build import build
from loadpath.cases.document import Document
from loadpath.problem import Problem


def part(objective, variables, constraints=(), *, goal="minimize", **settings):
    """A case from formulas. A variable is a pair or a table; a list of them is named x1, x2..."""
    if not isinstance(variables, dict):
        variables = {f"x{j}": entry for j, entry in enumerate(variables, start=1)}
    if not isinstance(constraints, dict):
        constraints = {f"c{k}": text for k, text in enumerate(constraints, start=1)}
    tables = {name: v if isinstance(v, dict) else {"min": v[0], "max": v[1]} for name, v in variables.items()}
    settings |= {
        "format": 1,
        "kind": "part",
        goal: objective,
        "variables": tables,
        "constraints": constraints,
    }
    return build(Document(settings), "part")


def whole(low, high):
    return {"min": low, "max": high, "integer": True}


def as_functions(case):
    """The same part as a `Problem`, of which a search knows nothing but its values."""
    model = case._model
    slot = model.tape.add(case._data.objectives[0].formula)
    last = {}

    def slots(x):
        if x.tobytes() not in last:
            last.clear()
            last[x.tobytes()] = model.tape.values(x)
        return last[x.tobytes()]

    def excess(sides):
        return lambda x: (slots(x)[sides.value] - slots(x)[sides.limit]) * (-1 if sides.sense == ">=" else 1)

    bounds = [
        set(v.values) or {"min": v.lower, "max": v.upper} | ({"step": v.step} if v.step else {})
        for v in case._data.variables
    ]
    return Problem(
        lambda x: slots(x)[slot],
        bounds,
        [excess(sides) for sides in model.limits if sides.sense != "=="],
        equalities=[excess(sides) for sides in model.limits if sides.sense == "=="],
        maximize=model.maximize,
        vectorized=True,
    )._as_case()


def total(term, count):
    return " + ".join(term.format(j=j, k=j + 1) for j in range(1, count + 1))


class Awkward(NamedTuple):
    optimum: float
    objective: str
    variables: list
    constraints: tuple = ()
    goal: str = "minimize"

    def case(self):
        return part(self.objective, self.variables, self.constraints, goal=self.goal)


AWKWARD = {
    "g01, concave": Awkward(
        -15,
        "5*(x1+x2+x3+x4) - 5*(x1^2+x2^2+x3^2+x4^2) - (x5+x6+x7+x8+x9+x10+x11+x12+x13)",
        [(0, 1)] * 9 + [(0, 100)] * 3 + [(0, 1)],
        (
            "2*x1+2*x2+x10+x11 <= 10",
            "2*x1+2*x3+x10+x12 <= 10",
            "2*x2+2*x3+x11+x12 <= 10",
            "x10 <= 8*x1",
            "x11 <= 8*x2",
            "x12 <= 8*x3",
            "x10 <= 2*x4+x5",
            "x11 <= 2*x6+x7",
            "x12 <= 2*x8+x9",
        ),
    ),
    # On the sphere the product is greatest with every x at 1 / sqrt(10).
    "g03, on a sphere": Awkward(
        1, "10^5*x1*x2*x3*x4*x5*x6*x7*x8*x9*x10", [(0, 1)] * 10, (total("x{j}^2", 10) + " == 1",), "maximize"
    ),
    "g05, three equalities": Awkward(
        5126.4981,
        "3*x1 + 1e-6*x1^3 + 2*x2 + 2e-6/3*x2^3",
        [(0, 1200)] * 2 + [(-0.55, 0.55)] * 2,
        (
            "-0.55 <= x3 - x4 <= 0.55",
            "1000*sin(-x3-0.25) + 1000*sin(-x4-0.25) + 894.8 == x1",
            "1000*sin(x3-0.25) + 1000*sin(x3-x4-0.25) + 894.8 == x2",
            "1000*sin(x4-0.25) + 1000*sin(x4-x3-0.25) + 1294.8 == 0",
        ),
    ),
    "g06, a sliver": Awkward(
        -6961.813876,
        "(x1-10)^3 + (x2-20)^3",
        [(13, 100), (0, 100)],
        ("(x1-5)^2 + (x2-5)^2 >= 100", "(x1-6)^2 + (x2-5)^2 <= 82.81"),
    ),
    "g08, many peaks": Awkward(
        0.0958250414,
        "sin(2*pi*x1)^3 * sin(2*pi*x2) / (x1^3*(x1+x2))",
        [(0, 10)] * 2,
        ("x1^2 - x2 + 1 <= 0", "1 - x1 + (x2-4)^2 <= 0"),
        "maximize",
    ),
    "g09, sixth powers": Awkward(
        680.6300574,
        "(x1-10)^2 + 5*(x2-12)^2 + x3^4 + 3*(x4-11)^2 + 10*x5^6 + 7*x6^2 + x7^4 - 4*x6*x7 - 10*x6 - 8*x7",
        [(-10, 10)] * 7,
        (
            "2*x1^2 + 3*x2^4 + x3 + 4*x4^2 + 5*x5 <= 127",
            "7*x1 + 3*x2 + 10*x3^2 + x4 - x5 <= 282",
            "23*x1 + x2^2 + 6*x6^2 - 8*x7 <= 196",
            "4*x1^2 + x2^2 - 3*x1*x2 + 2*x3^2 + 5*x6 - 11*x7 <= 0",
        ),
    ),
    "g10, badly scaled": Awkward(
        7049.248021,
        "x1 + x2 + x3",
        [(100, 1e4), (1e3, 1e4), (1e3, 1e4)] + [(10, 1000)] * 5,
        (
            "0.0025*(x4+x6) <= 1",
            "0.0025*(x5+x7-x4) <= 1",
            "0.01*(x8-x5) <= 1",
            "833.33252*x4 + 100*x1 - x1*x6 <= 83333.333",
            "1250*x5 + x2*x4 - 1250*x4 <= x2*x7",
            "1250000 + x3*x5 - 2500*x5 <= x3*x8",
        ),
    ),
    "g13, equalities and local optima": Awkward(
        0.05394984,
        "exp(x1*x2*x3*x4*x5)",
        [(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3,
        (total("x{j}^2", 5) + " == 10", "x2*x3 == 5*x4*x5", "x1^3 + x2^3 + 1 == 0"),
    ),
    # MINLPLib's ex1221, by hand: x = sqrt(1.25), 1.5^(2/3) and the choices 0, 1, 1.
    "equalities with yes or no": Awkward(
        2 * 1.25**0.5 + 3 * 1.5 ** (2 / 3) + 1.5,
        "2*x1 + 3*x2 + 1.5*x3 + 2*x4 - 0.5*x5",
        [(0, 10)] * 2 + [whole(0, 1)] * 3,
        (
            "x1^2 + x3 == 1.25",
            "x2^1.5 + 1.5*x4 == 3",
            "x1 + x3 <= 1.6",
            "1.333*x2 + x4 <= 3",
            "x5 <= x3 + x4",
        ),
    ),
    # The rest are worked by hand. Here x1 = 4e-6 and x2 = 4e6 make the two terms equal.
    "twelve orders of magnitude": Awkward(8, "1e6*x1 + 1e-6*x2", [(0, 1e3), (0, 1e12)], ("x1*x2 >= 16",)),
    "a tiny objective": Awkward(2e-18, "1e-18*(x1 + 1/x1) + 1e-18*(x2-3)^2", [(0.01, 100), (-10, 10)]),
    "a ball a millionth wide": Awkward(
        600 - 1e-3 * 3**0.5,
        "x1 + x2 + x3",
        [(-1e3, 1e3)] * 3,
        ("(x1-100)^2 + (x2-200)^2 + (x3-300)^2 <= 1e-6",),
    ),
    "undefined nearly everywhere": Awkward(
        17 - 0.1 * 2**0.5, "x1 + x2", [(0, 10)] * 2, ("sqrt(0.01 - (x1-8)^2 - (x2-9)^2) <= 1",)
    ),
    "kinks": Awkward(
        3, "max(abs(x1-1), abs(x2-2), abs(x3+1)) + abs(x4-0.3) + 2", [(-10, 10)] * 4, ("x1 + x2 + x3 >= 5",)
    ),
    "an equality said three ways": Awkward(
        2, "x1^2 + x2^2", [(-5, 5)] * 2, ("x1 + x2 == 2", "2*x1 + 2*x2 == 4", "x1 + x2 >= 2")
    ),
    "limits with no room between": Awkward(4, "x1 + 2*x2", [(0.1, 50)] * 2, ("x1*x2 <= 2", "x2 >= 2/x1")),
    "Rastrigin in 10 variables": Awkward(
        1, "101 + " + total("(x{j}-1)^2 - 10*cos(2*pi*(x{j}-1))", 10), [(-5.12, 5.12)] * 10
    ),
    "Rosenbrock in 20 variables": Awkward(
        1, "1 + " + total("100*(x{k} - x{j}^2)^2 + (1 - x{j})^2", 19), [(-5, 10)] * 20
    ),
    # By Cauchy and Schwarz the least sum is the square of the sum of the roots.
    "50 sizes on one limit": Awkward(
        sum(math.sqrt(j) for j in range(1, 51)) ** 2,
        total("x{j}", 50),
        [(1, 5000)] * 50,
        (total("{j}/x{j}", 50) + " <= 1",),
    ),
    # The 12 whole numbers share 250 as evenly as they can: ten of 21 and two of 20.
    "12 whole numbers with a sum": Awkward(
        10 * 21**2 + 2 * 20**2, total("x{j}^2", 12), [whole(0, 100)] * 12, (total("x{j}", 12) + " == 250",)
    ),
    # Sandgren's (1990) spring, with listed wire and whole coils; optimum from Lampinen and Zelinka (1999).
    "a spring of listed wire": Awkward(
        2.658559,
        "pi^2*x2*x1^2*(x3+2)/4",
        [
            {"values": [0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]},
            (0.6, 3),
            whole(1, 70),
        ],
        (
            "8*((4*x2/x1-1)/(4*x2/x1-4) + 0.615*x1/x2)*1000*x2/(pi*x1^3) <= 189000",
            "1000*8*x3*x2^3/(11.5e6*x1^4) + 1.05*(x3+2)*x1 <= 14",
            "x2/x1 >= 3",
            "300*8*x3*x2^3/(11.5e6*x1^4) <= 6",
            "700*8*x3*x2^3/(11.5e6*x1^4) >= 1.25",
        ),
    ),
}

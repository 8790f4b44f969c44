"""The five examples of the DE-NGFRS thesis, with the method as printed."""

from loadpath.reproduce.experiment import Runs
from loadpath.reproduce.printed import Cell, Printed
from loadpath.reproduce.single import Setup, SingleObjective, feasible, judged_feasible, objectives
from loadpath.reproduce.verdicts import Finding

#: Population, generations and F of table 4.5.
_SETTINGS = {
    "polygon-sextic": (50, 500, 0.95),
    "polygon-rosenbrock": (1500, 500, 1.2),
    "ieee14-5unit": (1000, 1000, 0.95),
    "wood-cubic": (50, 700, 0.95),
    "wong-cubic": (500, 700, 0.95),
}
_PENALTIES = {"polygon-sextic": 1e10, "polygon-rosenbrock": 100}
_AS_PRINTED = {"share": 0.5, "reach": "region", "attempts": 1000, "outside": "drop"}
#: A search may use the tolerance of its limits, which moves the objective by about this share.
_TOLERANCE = 1e-9


class Examples(SingleObjective):
    def reruns(self, method: str) -> bool:
        return method != "Mathematica"

    def setup(self, cell: Cell) -> Setup:
        population, generations, f = _SETTINGS[cell.problem]
        options, evaluations = {"population": population, "f": f, "cr": 0.9}, population * (generations + 1)
        if cell.method == "DE-NGFRS":
            return Setup("de-ngfrs", options | _AS_PRINTED, evaluations)
        return Setup("de", options | {"penalty": _PENALTIES[cell.problem], "bounds": "midpoint"}, evaluations)

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        sample = objectives(runs[figure.cell])
        size = max(map(abs, feasible(sample)), default=0.0)
        return judged_feasible(figure, figure.statistic, sample, floor=_TOLERANCE * size)

    def remarks(self, runs: Runs) -> list[str]:
        def reached(method: str) -> str:
            hits = [
                f is not None and f <= best + 1e-6 * abs(best)
                for cell in runs
                if cell.method == method
                for best in [self.printed_value(cell._replace(method="DE-NGFRS"), "best")]
                for f in objectives(runs[cell])
            ]
            return f"{sum(hits)} of {len(hits)} runs"

        ours, baseline = reached("DE-NGFRS"), reached("DE with a penalty")
        return [
            f"DE-NGFRS is within 1e-6 of the printed best in {ours}, and DE with a penalty in {baseline}."
        ]


EXPERIMENTS = (
    Examples(
        "ngfrs-examples",
        "DE-NGFRS thesis",
        "DE-NGFRS on two polygons and three dispatch problems",
        ("4.1", "4.2", "4.4", "4.5"),
        runs=100,
        seconds=290,
        protocol="The settings of table 4.5. Half the trials are draws over the whole region, and a trial "
        "outside it is dropped. Unlike the thesis's, our DE with a penalty stays in the box around the "
        "polygon and reports the best feasible point that it met.",
    ),
)

"""The keys of case.toml, with a dot between a table and its key."""

from functools import partial

from loadpath.reading.forms import Column
from loadpath.reading.truss_tables import GROUP_LIMITS, STRESS

FORMAT = 1
KINDS = ("dispatch", "truss", "part")

_text = partial(Column, kind="text")
_flag = partial(Column, kind="flag")
_size = partial(Column, sign="positive")
_amount = partial(Column, sign="not negative")

# fmt: off
COMMON = (
    Column("format", f"The version of this format, {FORMAT}"),
    _text("kind", "What the case is", choices=KINDS),
    _text("title", "What results call the case"),
    _text("source", "Where the data come from"),
    _text("note", "Anything else that a reader should know"),
    _text("currency", "A label; default `$`"),
    _text("decimal", "The tables' decimal mark, where their numbers can be read two ways", choices=(".",
          ",")),
)
_DISPATCH = (
    _amount("demand", "For one period; a profile goes in `demand.csv`", "MW"),
    _size("period_hours", "Length of a period; default 1", "h"),
    _amount("reserve", "Spinning reserve in every period: the running units' available capacity less their "
                       "output", "MW"),
    _flag("reserve_within_ramp", "Output plus reserve must keep to the ramps too, as in pglib-uc"),
    _flag("commitment", "Units may be switched off; otherwise every unit runs"),
    _text("emission_unit", "A label, such as `t`"),
    _amount("emission_cap", "The most emission over the horizon", "emission"),
    _amount("emission_price", "Counted in the cost", "currency/emission"),
    _text("network", "A MATPOWER or pandapower file in the same folder, whose network is taken; an AC run "
                     "needs one"),
    _text("network_model", "How a network is modelled; default `dc`", choices=("none", "dc", "ac")),
    _size("base_mva", "Base of per-unit figures; default 100", "MW"),
)
_TRUSS = (
    _text("catalogue", "A bundled list of sections, in place of `sections.csv`"),
    _text("self_weight",
          "The load case that carries the members' weight or, without combinations, `true` for all"),
    _text("units.length", "Such as `m`, `mm`, `in` or `ft`; every number of the case is in these units",
          required=True),
    _text("units.force", "Such as `N`, `kN`, `lbf` or `kip`", required=True),
    _text("units.mass", "Such as `kg`, `t` or `lb`", required=True),
    _text("material.name", "A bundled material, whose figures the next three keys override"),
    _size("material.elastic_modulus", "Young's modulus", STRESS),
    _size("material.density", "Mass for each unit of volume", "mass/length^3"),
    _size("material.yield_strength", "A design code needs it", STRESS),
    *(_size(f"limits.{column.name}", column.meaning, column.unit) for column in GROUP_LIMITS),
    _size("limits.displacement", "The most movement in each free direction of each node", "length"),
    _size("limits.buckling_k", "Euler buckling: compressive stress is at most k * E * A / L^2"),
    _text("limits.code", "Member strength by a standard, in place of `tension` and `compression`",
          choices=("aisc-360", "en-1993")),
    _text("limits.buckling_curve", "With `en-1993`; default `c`", choices=("a0", "a", "b", "c", "d")),
    _size("limits.gamma_m0", "With `en-1993`; default 1"),
    _size("limits.gamma_m1", "With `en-1993`; default 1"),
)
# fmt: on

#: A part's other keys are names of the user's own, which `loadpath.cases.part` checks.
KEYS = {"dispatch": (*COMMON, *_DISPATCH), "truss": (*COMMON, *_TRUSS), "part": COMMON}

"""The tables of a dispatch case."""

from functools import partial

from loadpath.reading.forms import Column, TableForm

_name = partial(Column, kind="name", required=True)
_amount = partial(Column, sign="not negative")
_helper = partial(Column, helper=True)

_BUS = Column(
    "bus", "Where it connects, with a network", "", "bus id, bus no, gen bus, barra | node", "reference"
)

# fmt: off
_LIMITS = (
    _name("unit", "Name", "",
          "unit name, gen uid, generator name, name, generator, gen, unidad, generador, nombre, "
          "unit id, unit no, unit number, gen id, gen no, generator no, units, plant, id, no, number, i"),
    Column("p_min", "Lowest output", "MW",
           "min p, pg min, pi min, p min i, minimum, min output, minimum output, "
           "min power, minimum power, min capacity, minimum capacity, min generation, min gen, minimo, "
           "potencia minima, lower limit, min stable level, min stable generation, minimum stable level, "
           "minimum stable generation, min load, minimum load | min", required=True),
    Column("p_max", "Highest output", "MW",
           "max p, pg max, pi max, p max i, maximum, max output, maximum output, "
           "max power, maximum power, max capacity, maximum capacity, max generation, max gen, maximo, "
           "potencia maxima, upper limit | max, capacity, p nom, rating, installed capacity, "
           "rated power, nameplate capacity, max load", required=True),
)
_COSTS = (
    Column("cost_0", "Cost per hour is the sum of `cost_k` * P^k", "currency/h",
           "c0, a0, cp0, cp0 eur, no load cost, no load, constant cost | constant, fixed cost"),
    Column("cost_1", "Linear term", "currency/MWh",
           "c1, a1, cp1, linear cost | linear, marginal cost, variable cost, incremental cost, cost, price, "
           "var cost, srmc, energy cost"),
    Column("cost_2", "Quadratic term", "currency/MW^2/h",
           "c2, a2, cp2, quadratic cost, marginal cost quadratic | quadratic, quad, square"),
    Column("cost_3", "Cubic term, and so on", "currency/MW^3/h", "c3, a3, cubic cost | cubic", series=True),
    Column("cost_points",
           "A piecewise-linear cost instead, as MW:cost-per-hour pairs, `8:1086;12:1477;20:2298`",
           aliases="cost curve, piecewise cost", kind="text"),
    Column("valve_e", "Adds abs(e * sin(f * (`p_min` - P))) to the cost", "currency/h", "valve amplitude"),
    Column("valve_f", "The f of that term", "rad/MW", "valve frequency"),
    Column("fuel", "A multi-fuel unit has one row a fuel, each with its own range and coefficients; "
           "where ranges touch, the cheaper counts", "", "fuel type, combustible", "label"),
)
_RUNNING = (
    _amount("ramp_up", "Fastest rise", "MW/h",
            "ur, uri, ru, up ramp, ramp up rate, ramp up limit, up ramp limit, up rate"),
    _amount("ramp_down", "Fastest fall", "MW/h",
            "dr, dri, rd, down ramp, ramp down rate, ramp down limit, down ramp limit, down rate, ramp dn"),
    Column("p_initial", "Output just before the first period; without it no ramp binds there", "MW",
           "p0, pi0, p init, p ini, initial output, initial power, p prev, previous output"),
    Column("prohibited", "Open intervals that the unit may not run in, `210-240;350-380`", "MW",
           "prohibited zones, prohibited zone, prohibited operating zones, poz, zones, zonas prohibidas",
           "text"),
    _amount("reserve_max",
            "The most reserve that it holds; by default 0 if it is in `availability.csv`, else no limit",
            "MW", "max reserve"),
    _BUS,
)
_EMISSIONS = (
    Column("emission_0", "Emission per hour is the sum of `emission_k` * P^k", "emission/h", "e0"),
    Column("emission_1", "Linear term", "emission/MWh",
           "e1 | co2, co2 rate, co2 intensity, co2 emissions, emission factor, emissions, emission"),
    Column("emission_2", "Quadratic term, and so on", "emission/MW^2/h", "e2", series=True),
    Column("emission_exp", "Adds `emission_exp` * exp(`emission_rate` * P)", "emission/h"),
    Column("emission_rate", "The rate of that term", "1/MW"),
)
_COMMITMENT = (
    _amount("min_up", "With commitment: the shortest time on", "h",
            "min up time, minimum up time, mut, up time | ut, t on"),
    _amount("min_down", "The shortest time off", "h",
            "min down time, minimum down time, mdt, down time | dt, t off"),
    Column("initial_hours",
           "Time on (positive) or off (negative) before the first period; without it the unit is "
           "free to be on or off, at no start cost", "h",
           "initial status, initial state, ini state, init status, ini status, init state"),
    Column("must_run", "Never switched off", kind="flag"),
    _amount("start_cost", "Cost of a start", "currency",
            "startup cost, hot start cost, hot startup cost, hsc | startup, hot start"),
    _amount("cold_start_cost", "Cost of a start after more than `min_down` + `cold_hours` off", "currency",
            "cold startup cost, csc | cold start"),
    _amount("cold_hours", "See `cold_start_cost`", "h",
            "cold start hours, cold start hrs, cold start time, csh, t cold"),
    Column("start_costs", "Any number of tiers instead, as hours-off:cost pairs, `1:500;4:900;12:1500`",
           kind="text"),
    _amount("start_ramp", "The most output in the first period on", "MW", "startup ramp, startup limit"),
    _amount("stop_ramp", "The most output in the last period on", "MW", "shutdown ramp, shutdown limit"),
)
LETTERS = ("a", "b", "c", "d", "e", "f", "alpha", "beta", "gamma", "delta", "zeta", "eta", "xi", "lambda")
_EMITTING = {"alpha": ", emission a", "beta": ", emission b", "gamma": ", emission c"}
_OTHER_FORMS = (
    *(_helper(a, "A coefficient as papers name it", "",
              f"{a} i, cost {a}, coefficient {a}{_EMITTING.get(a, '')}")
      for a in LETTERS),
    _helper("in_service", "A unit with no here is left out", "", "gen status", "flag"),
    _helper("ramp", "Both ramp limits", "MW/h", "ramp rate, ramp limit"),
    _helper("fuel_price", "Price of the fuel", "currency/MMBtu", "fuel cost"),
    _helper("heat_rate", "Heat for each unit of output, up to the first break point if there are any",
            "MMBtu/MWh", "hr avg 0, average heat rate, hr avg, hr"),
    _helper("efficiency", "Output over heat, instead of a heat rate", "", "thermal efficiency"),
    _helper("output_pct_0", "Break points as shares of `p_max`, and so on", series=True),
    _helper("hr_incr_1", "Incremental heat rate up to that break point, and so on", "MMBtu/MWh", series=True),
    _helper("vom", "Variable operating cost, added to the cost", "currency/MWh",
            "variable om, variable o and m, var om, vom cost, variable om cost, variable operating cost"),
    *(_helper(f"start_heat_{state}", f"Fuel for a {state} start", "MMBtu")
      for state in ("hot", "warm", "cold")),
    *(_helper(f"start_time_{state}", f"Time off from which a start is {state}", "h")
      for state in ("warm", "cold")),
    _helper("non_fuel_start_cost", "Added to the cost of every start", "currency"),
)
_TIME = (
    Column("period", "Number, name, or date and time", "",
           "periodo, interval, step, time step, snapshot, settlement period, trading period, half hour | "
           "t, no, index", "name"),
    _helper("time", "Time of day, with or without its date", "",
            "timestamp, date time, date and time, fecha y hora, "
            "start time, interval start, utc timestamp, time utc, local time, zeit", "text"),
    _helper("hour", "Hour of the day or of the horizon", "", "hours, hr, h, hora, hour ending, he", "text"),
    _helper("minute", "Minute of that hour, or of the horizon", "", "minutes", "text"),
    _helper("duration", "Length of the period, the same in every row", "h", "period hours, period length"),
    _helper("date", "Date, with or without a time", "", "fecha, datum", "text"),
    _helper("year", "With `month` and `day`, the date", kind="text"),
    _helper("month", "See `year`", kind="text"),
    _helper("day", "See `year`", aliases="dia", kind="text"),
)

DISPATCH_TABLES = (
    TableForm("units", "dispatch",
              "One row a generating unit. A unit needs `cost_1` or another form of cost.",
              "unit, generators, generator, gen, gens, fleet, unidades, generadores",
              (*_LIMITS, *_COSTS, *_RUNNING, *_EMISSIONS, *_COMMITMENT, *_OTHER_FORMS), required=True),
    TableForm("demand", "dispatch", "One row a period, in place of the key `demand`.",
              "demands, load, loads, profile, load profile, demand profile, demanda",
              (*_TIME,
               _amount("demand", "What the fleet has to serve", "MW",
                       "total demand, total load, system load, system demand, "
                       "total | load, demanda, carga, pd, p load, load demand, power demand, mw",
                       required=True),
               _amount("reserve", "Spinning reserve", "MW",
                       "reserves, spinning reserve, reserve requirement, reserva, sr"))),
    TableForm("availability", "dispatch",
              "One row a period, and a column for each unit that is limited (wind, solar, an outage): "
              "the most MW that it can give. A column `<unit>:min` gives the least; an empty cell, no limit.",
              "available, renewables", _TIME, per_unit=True),
    TableForm("losses", "dispatch",
              "Kron's formula, loss = P'BP + B0'P + B00 in MW. A column and a row for each unit hold B; "
              "then come a row `B0` and a row `B00`, whose value stands in the first unit's column.",
              "loss, b, b matrix, b coefficients, loss coefficients, perdidas",
              (_name("row", "A unit, `B0` or `B00`"),), per_unit=True),
    TableForm("storage", "dispatch", "One row a store. It never charges and discharges in one period.",
              "batteries, battery", (
        _name("storage", "Name", "", "name, battery, store, unit, id"),
        _amount("power", "The most it charges or discharges", "MW", "p max, max power, power rating",
                required=True),
        _amount("energy", "The most it holds", "MWh", "e max, max energy, max e, energy capacity | capacity",
                required=True),
        Column("charge_efficiency", "Share of the intake that is stored, up to 1", "",
               "charging efficiency, eta c, eta charge", required=True, sign="positive"),
        Column("discharge_efficiency", "Share of what is drawn that is delivered, up to 1", "",
               "discharging efficiency, eta d, eta discharge", required=True, sign="positive"),
        _amount("initial", "Held at the start", "MWh", "initial energy, initial level, initial soc, e0",
                required=True),
        _amount("final", "The least held at the end", "MWh", "final energy, final level, final soc"),
        _BUS,
        _helper("round_trip_efficiency", "Its square root is each of the two efficiencies", "", "rte"),
    )),
    TableForm("buses", "dispatch", "One row a bus of the network.", "bus, barras", (
        _name("bus", "Name", "", "bus id, bus i, bus no, barra, name, node, id"),
        Column("load", "A period's demand is spread in proportion to this", "MW",
               "mw load, pd, demand, p load, carga"),
    )),
    TableForm("lines", "dispatch", "One row a line or transformer.", "line, branch, branches, lineas", (
        _name("line", "Name", "", "branch, name, uid, line id, id, no"),
        Column("from", "Bus at one end", "", "from bus, f bus, bus0, start", "reference", True),
        Column("to", "Bus at the other", "", "to bus, t bus, bus1, end", "reference", True),
        Column("reactance", "On `base_mva`", "pu", "x, br x", required=True),
        Column("limit", "The most flow either way", "MW",
               "cont rating, rate a, max flow, flow limit, thermal limit, line limit | "
               "rating, capacity, s nom, max, p max, f max, s max, thermal rating", sign="positive"),
        Column("shift", "Phase shift", "deg", "phase shift | angle"),
        _helper("in_service", "A line with no here is left out", "", "br status | status", "flag"),
        _helper("tap", "Multiplies the reactance; 0 counts as 1", "", "tr ratio, tap ratio, ratio"),
    )),
)
# fmt: on

"""Small plants for the tests of heat, money and limits."""

from support import small_case

#: Fuel at 10 a MWh and 0.2 t a MWh.
GAS = {"gas": {"price_per_mwh": 10, "co2_t_per_mwh": 0.2}}
BOILER = {"kind": "boiler", "fuel": "gas", "max_mw": 200, "efficiency": 0.8}
TANK = {"kind": "heat_store", "capacity_mwh": 100}


def points(*rows, taking="fuel_mw"):
    """Rows of power, heat and input."""
    return [{"power_mw": power, "heat_mw": heat, taking: taken} for power, heat, taken in rows]


#: Coupled: power = heat - 10, and fuel = 2 heat + 10.
ENGINE = {"kind": "chp", "fuel": "gas", "operating_points": points((20, 30, 70), (50, 60, 130))}
#: Decoupled: fuel = 2 power + 0.4 heat + 20, and the most power is 100 - 0.2 heat.
EXTRACTION = {
    "kind": "chp",
    "fuel": "gas",
    "operating_points": points((40, 0, 100), (100, 0, 220), (30, 50, 100), (80, 100, 220)),
}


def heat_case(units, heat, prices=None, series=None, **keys):
    keys = {"fuels": GAS, "demand": {"heat_mw": "heat"}} | keys
    return small_case(units, prices=prices, series={"heat": heat, **(series or {})}, **keys)


def shifted(name, quantity, amount, step=0, section="units"):
    """A corruption that adds to one stored value."""

    def corrupt(data):
        columns = data.sections[section][name]
        columns[quantity] = columns[quantity].astype(float)
        columns[quantity][step] += amount

    return corrupt

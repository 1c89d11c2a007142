"""Every section, in the order of building. A component may use the flows of those before it."""

from hotstart.case.section import Section
from hotstart.case.sections.cogeneration import CogenerationSection
from hotstart.case.sections.datasheets import DatasheetSection
from hotstart.case.sections.networks import NetworkSection
from hotstart.case.sections.scenarios import ScenarioSection
from hotstart.case.sections.settlement import SettlementSection
from hotstart.case.sections.trading import TradingSection
from hotstart.case.sections.uncertainty import UncertaintySection

SECTIONS: tuple[Section, ...] = (
    DatasheetSection(),
    CogenerationSection(),
    TradingSection(),
    NetworkSection(),  # after the contracts, which a shortfall hits before the loads
    SettlementSection(),
    UncertaintySection(),
    ScenarioSection(),
)

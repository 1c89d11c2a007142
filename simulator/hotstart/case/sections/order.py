"""Every section, in the order of building. A component may use the flows of those before it."""

from hotstart.case.section import Section
from hotstart.case.sections.cogeneration import CogenerationSection
from hotstart.case.sections.configurations import ConfigurationSection
from hotstart.case.sections.continuation import ContinuationSection
from hotstart.case.sections.datasheets import DatasheetSection
from hotstart.case.sections.guidance import GuidanceSection
from hotstart.case.sections.networks import NetworkSection
from hotstart.case.sections.payments import PaymentSection
from hotstart.case.sections.quantities import QuantitySection
from hotstart.case.sections.recorded import RecordedSection
from hotstart.case.sections.reserves import ReserveSection
from hotstart.case.sections.rules import RuleSection
from hotstart.case.sections.scenarios import ScenarioSection
from hotstart.case.sections.settlement import SettlementSection
from hotstart.case.sections.size import SizeSection
from hotstart.case.sections.trading import TradingSection
from hotstart.case.sections.uncertainty import UncertaintySection
from hotstart.case.sections.unit_slips import UnitSlipSection

SECTIONS: tuple[Section, ...] = (
    ConfigurationSection(),  # first, so that quantities are read by the keys of the right kind
    QuantitySection(),
    DatasheetSection(),
    CogenerationSection(),
    TradingSection(),
    PaymentSection(),
    GuidanceSection(),
    ReserveSection(),
    NetworkSection(),  # after the contracts, which a shortfall hits before the loads
    RuleSection(),
    SettlementSection(),
    UncertaintySection(),
    ScenarioSection(),
    RecordedSection(),
    ContinuationSection(),
    SizeSection(),
    UnitSlipSection(),
)

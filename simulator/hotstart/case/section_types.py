from hotstart_models.commitment.spec import CommitmentSpec, InitialSpec, StartSpec
from hotstart_models.core.curves import CurvePoint
from hotstart_models.limits.payment_spec import PaymentSpec
from hotstart_models.limits.spec import LimitSpec
from hotstart_models.markets.allowances import AllowanceSpec
from hotstart_models.markets.demand import DemandSpec
from hotstart_models.markets.reserve_products import ProductSpec
from hotstart_models.markets.spot import MarketSpec
from hotstart_models.networks.spec import GridSpec, HeatNetworkSpec
from hotstart_models.settlement.spec import SettlementSpec
from hotstart_models.units.ambient import AmbientSpec
from hotstart_models.units.base import UnitSpec
from hotstart_models.units.ccgt.kind import CcgtSpec
from hotstart_models.units.ccgt.turbine_spec import GasTurbineSpec, SteamTurbineSpec
from hotstart_models.units.chp import ChpSpec
from hotstart_models.units.cogeneration.unit import CogenerationSpec
from hotstart_models.units.committed_spec import CommittedSpec
from hotstart_models.units.configured.spec import ConfiguredKeys, LoadRangeSpec
from hotstart_models.units.cooler import CoolerSpec
from hotstart_models.units.heaters import BoilerSpec, HeaterSpec, PowerToHeatSpec, SteamToHeatSpec
from hotstart_models.units.performance import PerformanceSpec
from hotstart_models.units.renewable import RenewableSpec
from hotstart_models.units.stores import StoreSpec
from hotstart_models.units.thermal import ThermalSpec

__all__ = [
    "AllowanceSpec",
    "AmbientSpec",
    "BoilerSpec",
    "CcgtSpec",
    "ChpSpec",
    "CogenerationSpec",
    "CommitmentSpec",
    "CommittedSpec",
    "ConfiguredKeys",
    "CoolerSpec",
    "CurvePoint",
    "DemandSpec",
    "GasTurbineSpec",
    "GridSpec",
    "HeatNetworkSpec",
    "HeaterSpec",
    "InitialSpec",
    "LimitSpec",
    "LoadRangeSpec",
    "MarketSpec",
    "PaymentSpec",
    "PerformanceSpec",
    "PowerToHeatSpec",
    "ProductSpec",
    "RenewableSpec",
    "SettlementSpec",
    "StartSpec",
    "SteamToHeatSpec",
    "SteamTurbineSpec",
    "StoreSpec",
    "ThermalSpec",
    "UnitSpec",
]

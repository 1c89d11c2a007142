"""Which quotas, stores and peaks of a case get long-term guidance."""

from collections.abc import Sequence

from hotstart.case.case import Case
from hotstart.case.long_term import needs_guidance
from hotstart.case.section import Section
from hotstart_models.core.component import Component
from hotstart_models.core.setting import Setting
from hotstart_models.limits.end_value import EndValue, Stock
from hotstart_models.limits.online_value import OnlineValue
from hotstart_models.limits.peak import PeakCharge
from hotstart_models.limits.quota import Quota
from hotstart_models.units.stores import Store


class GuidanceSection(Section):
    def components(self, case: Case, setting: Setting, before: Sequence[Component]) -> Sequence[Component]:
        quotas = [part for part in before if isinstance(part, Quota) and part.can_be_guided]
        peaks = [part for part in before if isinstance(part, PeakCharge) and setting.objective == "cost"]
        with_periods: list[Quota | PeakCharge] = [*quotas, *peaks]
        for carried in with_periods:
            carried.is_guided = needs_guidance(case, carried)
        stores = [part for part in before if isinstance(part, Store) and needs_guidance(case, part)]
        guided = [quota for quota in quotas if quota.is_guided]
        rationed = dict.fromkeys(u for q in guided if q.meter.counts_commitment for u in q.meter.units)
        stocks: list[Stock] = [*guided, *stores]
        return [
            *(EndValue(stock, setting) for stock in stocks),
            *(OnlineValue(unit, setting) for unit in rationed if unit.committed),
        ]

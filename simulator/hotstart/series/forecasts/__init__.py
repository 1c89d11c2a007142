"""What the planner expects of each series."""

from hotstart.series.forecasts.outlook import Outlook

__all__ = ["Outlook"]

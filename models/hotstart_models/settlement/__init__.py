"""Day-ahead schedules, and what deviating from them costs."""

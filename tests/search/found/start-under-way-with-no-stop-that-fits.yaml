# audit_passes: the audit expected a start to go on, although deratings left no stop before the outage.
time: {start: 2025-01-01, end: "2025-01-01 05:00", step: 1h}
solver: {gap: 0}
series: {share: {values: [0.7, 0.7, 1, 0.7, 0.4]}}
market: {price_per_mwh: 50}
units:
  G:
    kind: thermal
    min_mw: 10
    max_mw: 20
    availability: share
    starts: {any: {profile_mw: [20, 10]}}
    stop: {profile_mw: [10, 20]}
    initial: {starting_for: 1h}

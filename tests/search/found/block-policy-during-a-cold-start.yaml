# audit_passes: the policy kept only the hot start, and crashed on a cold one under way.
time: {start: 2025-01-01, end: "2025-01-01 03:00", step: 1h}
solver: {gap: 0}
market: {price_per_mwh: 50}
settlement: {schedule: block, penalty_per_mwh: 1}
units:
  G:
    kind: thermal
    min_mw: 20
    max_mw: 40
    starts: {hot: {offline_below: 3h}, cold: {profile_mw: [5, 10]}}
    initial: {starting_for: 1h, start: cold}

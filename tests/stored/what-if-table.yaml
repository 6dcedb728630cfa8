# A hazard that peaks, given as a table, on units whose usage rates differ.
format: 1
name: Charger
usage_rate: {model: lognormal, mu: 0, sigma: 0.4}
components:
  relay:
    life:
      model: piecewise_weibull
      ages: [1, 2, 4]
      cumulative_hazards: [0.1, 0.8, 1.6]
      usage_power: 1.5
      nominal_rate: 1.2
    on_failure: {action: minimal_repair, cost: 80}
cover:
  - {name: warranty, time: 3}

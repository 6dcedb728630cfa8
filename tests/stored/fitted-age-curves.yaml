format: 1
name: Fitted to synthetic-ledger.csv
labels: {time: month}
parameters:
  cover: 36.0
  usage_limit: 60000.0
  inflation: 0.073491
  price_level: 1.0
  level_1: 1.0
  level_2: 1.0
  level_3: 1.0
  rush_cost: 13.5234
usage_rate: {model: lognormal, mu: 7.34919, sigma: 0.513285}
inflation_rate: log(1 + inflation) / 12
components:
  Air conditioning:
    life:
      model: weibull_usage
      scale: 172.47 * level_1 ** -0.812564
      shape: 1.23067
      exponent: 0.0105633
      nominal_rate: 1554.93
    on_failure:
      action: minimal_repair
      cost: {model: lognormal, mu: 5.88523 + log(price_level), sigma: 0.579256}
  Control unit:
    life:
      model: weibull_usage
      scale: 687.971 * level_2 ** -1.63345
      shape: 0.612201
      exponent: 0.0571708
      nominal_rate: 1554.93
    on_failure:
      action: minimal_repair
      cost: {model: lognormal, mu: 5.02561 + log(price_level), sigma: 0.599583}
  Gearbox:
    life:
      model: weibull_usage
      scale: 111.626 * level_3 ** -0.418831
      shape: 2.3876
      exponent: 1.02572
      nominal_rate: 1554.93
    on_failure:
      action: minimal_repair
      cost: {model: lognormal, mu: 7.39245 + log(price_level), sigma: 0.556585}
cover:
  - name: warranty
    time: cover
    usage: usage_limit
    at_end:
      - name: rush
        when: unit.time >= cover
        cost: rush_cost * (1 + inflation) ** (cover / 12)
fleet:
  size: 100
  uncertain:
    price_level: {model: lognormal, mu: -0.000760525, sigma: 0.0390006}
    level_1: {model: lognormal, mu: -0.0013601, sigma: 0.0521556}
    level_2: {model: lognormal, mu: -0.000612646, sigma: 0.0350042}
    level_3: {model: lognormal, mu: -0.00242187, sigma: 0.069597}

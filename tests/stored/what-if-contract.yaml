# Contract terms, differences between units and a second stage that only some customers buy.
format: 1
name: Van, basic and extended cover
labels: {time: year, usage: 10^4 km, money: EUR}
parameters:
  rates: [0.8, 1.1, 1.5, 2.4]
  excess: 50
usage_rate: {model: empirical, values: rates}
discount_rate: 0.03
frailty: 0.25
downtime_cost: 2000
components:
  gearbox:
    life: {model: weibull_usage, scale: 5, shape: 2, exponent: 0.8, nominal_rate: 1.5}
    age: {model: uniform, low: 1, high: 3}
    on_failure:
      action: kijima2
      q: 0.6
      cost: {model: lognormal, mu: 6, sigma: 0.5}
      duration: {model: exponential, mean: 0.01}
      unclaimed: 0.1
      or_replace: {cost: 1500, at_failure: 3, quote_above: 1200}
  belt:
    life: {model: gamma, shape: 3, scale: 1}
    on_failure: {action: replace, cost: 180}
    replace_at: {age: 2.5, cost: 60}
upgrade_setup_cost: 30
cover:
  - name: basic
    time: 2
    usage: 3
    shape: l_shape
    deductible: excess
    claim_cap: 1000
    total_cap: 2500
    lemon: {claims: 4, refund: 9000}
    components:
      belt: {time: 1.5, usage: 2, deductible: 0, claim_cap: 150, pro_rata: true, total_cap: 300}
    maintenance:
      - every: {time: 0.5}
        first: {time: 0.25, usage: 0.5}
        count: 3
        components: [gearbox]
        usage_class: {above: 1.2}
        removes: {fraction: 0.3, of: all}
        cost: 40
        duration: 0.002
      - every: {usage: 1}
        components: [belt]
        usage_class: {up_to: 1.2}
        replace: true
        cost: 70
  - name: extended
    time: 2
    take_up: 0.4
    pro_rata: true
    components:
      gearbox:
        upgrade: {degree: 0.5, cost: 200}
sale: {price: 14000, purchase: 11000, fixed_cost: 300}

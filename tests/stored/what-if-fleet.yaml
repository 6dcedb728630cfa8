# Twenty units that share two crews, a stock of spares and an uncertain life.
format: 1
name: Lift motors
parameters: {scale: 3, shape: 1.8}
downtime_cost: 500
components:
  motor:
    life: {model: weibull, scale: scale, shape: shape}
    on_failure: {action: replace, cost: 900, duration: 0.05}
cover:
  - {name: contract, time: 4}
fleet:
  size: 20
  crews: 2
  crew_cost: 1000
  spares:
    motor: {stock: 2, lead_time: {model: uniform, low: 0.1, high: 0.3}, holding_cost: 40}
  uncertain:
    scale: {model: lognormal, mu: 1.1, sigma: 0.1}
    shape: {model: lognormal, mu: 0.6, sigma: 0.1}
  correlations:
    - {between: [scale, shape], value: -0.3}

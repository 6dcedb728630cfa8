# A weak batch, a bathtub and a redundant subsystem, tied by a cycle of interactions.
format: 1
name: Pumping station
components:
  board:
    life:
      model: mixture
      batches:
        - share: 0.1
          life: {model: exponential, mean: 0.5}
        - share: 0.9
          life:
            model: competing_risks
            lives:
              - {model: weibull, scale: 40, shape: 0.5}
              - {model: weibull, scale: 6, shape: 4}
    on_failure: {action: replace, cost: 120}
  pumps:
    life:
      model: k_out_of_n
      k: 2
      members:
        first: {life: {model: weibull, scale: 4, shape: 2}, age: 3, upgrade: {degree: 0.5, cost: 90}}
        second: {life: {model: weibull, scale: 4, shape: 2}, age: 1}
        standby: {life: {model: lognormal, mu: 1.5, sigma: 0.4}}
    on_failure: {action: minimal_repair, cost: 400}
interactions:
  - {type: shock, from: pumps, to: board, damage: {model: gamma, shape: 2, scale: 0.3}, threshold: 1}
  - {type: induce, from: board, to: pumps, probability: 0.2}
cover:
  - {name: warranty, time: 3}

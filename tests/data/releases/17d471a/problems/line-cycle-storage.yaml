name: line-cycle-storage
measures: {mass: t, energy: kWh}
materials:
- {name: Feed, unlimited: true}
- {name: Mixed, capacity: 100}
- {name: Reacted, capacity: 100}
- {name: Product, price: 1}
units:
- {name: Mixer}
- {name: Reactor}
- {name: Purifier}
tasks:
- name: Mixing
  inputs: {Feed: 1}
  outputs: {Mixed: 1}
  modes:
  - {unit: Mixer, max_batch: 100, duration: 4.5}
- name: Reaction
  inputs: {Mixed: 1}
  outputs: {Reacted: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: Reactor, max_batch: 75, duration: 3, duty_at_max_batch: 50}
- name: Purification
  inputs: {Reacted: 1}
  outputs: {Product: 1}
  heating: {inlet: 70, outlet: 70}
  modes:
  - {unit: Purifier, max_batch: 50, duration: 1.5, duty_at_max_batch: 40}
heat:
  steam_price: 0.08
  cooling_price: 0.02
  min_approach: 10
  direct: true
  vessels:
  - {name: Vessel, cp: 4.2, min_mass: 0.1, max_mass: 2, min_temperature: 20, max_temperature: 180}
goal:
  cycle: {min_length: 3, max_length: 12}

measures: {mass: kg, energy: kWh}
materials:
- {name: Feed, unlimited: true}
- {name: M1, capacity: 0}
- {name: M2, capacity: 0}
- {name: P, price: 2}
units:
- {name: R}
- {name: S}
tasks:
- name: A
  inputs: {Feed: 1}
  outputs: {M1: 1}
  modes:
  - {unit: R, max_batch: 100, duration: 1.371}
- name: B
  inputs: {M1: 1}
  outputs: {M2: 1}
  modes:
  - {unit: S, max_batch: 100, duration: 2.11}
- name: C
  inputs: {M2: 1}
  outputs: {P: 1}
  modes:
  - {unit: R, max_batch: 100, duration: 0.83}
orders:
- {material: P, amount: 300}
goal:
  max_profit: {horizon: 168}

measures: {mass: kg, energy: kWh}
materials:
- {name: FeedA, initial: 200, price: 1}
- {name: FeedB, unlimited: true}
- {name: MidA1, capacity: 0, may_wait_in_unit: true}
- {name: ProdA, price: 5}
- {name: ProdB, capacity: 100, price: 5}
units:
- name: U0
  changeovers:
  - {from_task: A0, to_task: B0, cost: 5}
  - {from_task: A1, to_task: A0, forbidden: true}
  - {from_task: A1, to_task: B0, duration: 1.26, cost: 5}
  - {from_task: B0, to_task: A0, cost: 5}
  - {from_task: B0, to_task: A1, duration: 1.35, cost: 5}
- name: U1
  downtime:
  - {start: 0, end: 10.67}
- {name: U2}
tasks:
- name: A0
  inputs: {FeedA: 1}
  outputs: {MidA1: 1}
  cooling: {inlet: 120}
  modes:
  - {unit: U2, max_batch: 100, duration: 1.94, duty_per_mass: 0.5}
  - unit: U0
    min_batch: 20
    max_batch: 100
    duration: 1.09
    cost: 15
    duty_per_mass: 0.2
    uses: {Crew: 1}
- name: A1
  inputs: {MidA1: 1}
  outputs: {ProdA: 1}
  cooling: {inlet: 120}
  modes:
  - unit: U2
    min_batch: 20
    max_batch: 100
    duration: 1.61
    duty_per_mass: 0.2
    uses: {Crew: 1}
  - unit: U0
    min_batch: 20
    max_batch: 100
    duration: 2.34
    duty_per_mass: 0.5
    uses: {Crew: 1}
- name: B0
  inputs: {FeedB: 1}
  outputs: {ProdB: 1}
  heating: {inlet: 60}
  modes:
  - unit: U0
    min_batch: 20
    max_batch: 100
    duration: 2.57
    duty_per_mass: 0.5
    uses: {Crew: 1}
  - unit: U2
    max_batch: 100
    duration: 2.1
    cost: 15
    duty_per_mass: 0.2
    uses: {Crew: 1}
orders:
- {material: ProdA, amount: 100, id: o0, due: 2.7}
- {material: ProdA, amount: 100, id: o1, due: 8.95, late_cost: 20}
- {material: ProdB, amount: 100, id: o2, due: 4.83}
- {material: ProdB, amount: 100, id: o3, due: 7.53, late_cost: 20}
heat: {steam_price: 1, cooling_price: 0.2, min_approach: 10, direct: true}
goal:
  max_profit: {horizon: 9.67}
resources:
- {name: Crew, capacity: 2}
fixed_batches:
- {id: p5, task: A1, unit: U2, start: 8.06, size: 100}

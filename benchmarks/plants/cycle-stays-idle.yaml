measures: {mass: kg, energy: kWh}
materials:
- {name: FeedA, unlimited: true, price: -0.5}
- {name: FeedB, unlimited: true}
- {name: MidA1, capacity: 0, may_wait_in_unit: true}
- {name: MidA2, capacity: 0, may_wait_in_unit: true}
- {name: MidB1, capacity: 0, may_wait_in_unit: true}
- {name: MidB2, capacity: 0, may_wait_in_unit: true}
- {name: ProdA, capacity: 0, may_wait_in_unit: true, price: 3}
- {name: ProdB, capacity: 143.2, price: 5}
- {name: Waste, price: -1}
units:
- {name: U0}
- name: U1
  changeovers:
  - {from_task: A0, to_task: A0, duration: 2, cost: 5}
  - {from_task: A0, to_task: A1, duration: 1.5, cost: 5}
  - {from_task: A0, to_task: B0, forbidden: true}
  - {from_task: A1, to_task: A0, forbidden: true}
  - {from_task: A1, to_task: A2, forbidden: true}
  - {from_task: A1, to_task: B2, forbidden: true}
  - {from_task: A2, to_task: B0, forbidden: true}
  - {from_task: A2, to_task: B2, duration: 2, cost: 5}
  - {from_task: B0, to_task: A0, forbidden: true}
  - {from_task: B0, to_task: A1, duration: 0.5, cost: 40}
  - {from_task: B0, to_task: A2, forbidden: true}
  - {from_task: B0, to_task: B0, duration: 1, cost: 40}
  - {from_task: B0, to_task: B2, duration: 1.5, cost: 5}
  - {from_task: B2, to_task: A0, forbidden: true}
  - {from_task: B2, to_task: A1, duration: 2, cost: 40}
  - {from_task: B2, to_task: A2, duration: 2, cost: 40}
  - {from_task: B2, to_task: B2, duration: 1, cost: 40}
tasks:
- name: A0
  inputs: {FeedA: 1}
  outputs: {MidA1: 1}
  modes:
  - unit: U0
    max_batch: 100
    duration: 1
    cost: 15
    uses: {Crew: 1}
  - unit: U1
    min_batch: 20
    max_batch: 100
    duration: 2.5
    cost: 15
    uses: {Crew: 1}
- name: A1
  inputs: {MidA1: 1}
  outputs: {MidA2: 1}
  modes:
  - unit: U0
    max_batch: 100
    duration: 2.5
    cost: 15
    uses: {Crew: 1}
  - {unit: U1, max_batch: 100, duration: 1}
- name: A2
  inputs: {MidA2: 1}
  outputs: {ProdA: 0.8, Waste: 0.2}
  ready_after: {Waste: 0.5}
  modes:
  - unit: U1
    max_batch: 100
    duration: 2
    wash: {duration: 0.5}
    uses: {Crew: 1}
- name: B0
  inputs: {FeedB: 1}
  outputs: {MidB1: 1}
  modes:
  - unit: U0
    max_batch: 100
    duration: 1
    cost: 15
    uses: {Crew: 1}
  - unit: U1
    max_batch: 100
    duration: 1
    uses: {Crew: 1}
- name: B1
  inputs: {MidB1: 1}
  outputs: {MidB2: 0.8, Waste: 0.2}
  modes:
  - unit: U0
    min_batch: 20
    max_batch: 100
    duration: 2
    wash: {duration: 1}
    uses: {Crew: 1}
- name: B2
  inputs: {MidB2: 1}
  outputs: {ProdB: 1}
  modes:
  - unit: U1
    min_batch: 20
    max_batch: 100
    duration: 2.5
    uses: {Crew: 1}
goal:
  cycle: {min_length: 13.5, max_length: 13.5}
resources:
- {name: Crew, capacity: 1}

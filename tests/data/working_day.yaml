# A small plant with all that rule 9 adds to a schedule. support/working_day.py has the schedule.
# The names of a step, of the resource and of the labels are markup, or formulas.
name: Working day
start_time: 2027-03-01 00:00
time_zone: UTC
goal: {max_profit: {horizon: 12}}
calendars:
- {name: Shift, open: [Daily 00:00-10:00]}
resources:
- {name: "@<i>Crew", capacity: 1, price: 3, levels: [{calendar: Shift, capacity: 2}]}
units:
- name: Reactor
  changeovers:
  - {from_task: React, to_task: "*", cost: 5, wash: {duration: 1, min_water: 40, uses: {"@<i>Crew": 2}}}
- {name: Dryer, calendar: Shift}
- {name: Silo, group: Silos}
- name: Line
  last_task: Pack
  running_changeover: {id: k0, to_task: Fill, start: -0.5}
  changeovers:
  - {from_task: Pack, to_task: Filling, duration: 1, uses: {"@<i>Crew": 1}}
  - {from_task: Fill, to_task: Fill, duration: 0.5}
materials:
- {name: Feed, unlimited: true}
- {name: Resin, price: 1}
- {name: Base, capacity: 0, may_wait_in_unit: true, feeds_from_unit: true, waste_cost: 2}
- {name: Cups, price: 4, make_to_order: true}
tasks:
- name: React
  inputs: {Feed: 1}
  outputs: {Resin: 1}
  steps:
  - {name: Heat, duration: 1, heating: {inlet: 40}, duty: 50, uses: {"@<i>Crew": 1}}
  - {name: Stir, duration: 1}
  - {name: =<b>Cool, duration: 2, cooling: {inlet: 120}, duty: 80}
  modes: [{unit: Reactor, min_batch: 50, max_batch: 100}]
- name: Dry
  inputs: {Feed: 1}
  outputs: {Resin: 1}
  steps:
  - {name: Load, duration: 1}
  - {name: Warm, duration: 2, heating: {inlet: 60}, duty: 100}
  modes: [{unit: Dryer, min_batch: 50, max_batch: 100}]
- {name: Blend, inputs: {Feed: 1}, outputs: {Resin: 1}, modes: [{unit: Reactor, max_batch: 100, duration: 1}]}
- name: Hold
  inputs: {Feed: 1}
  outputs: {Base: 1}
  modes: [{unit: Silos, max_batch: 100, duration: 1, wash: {duration: 1, min_water: 40, uses: {"@<i>Crew": 1}}}]
- name: Fill
  family: Filling
  inputs: {Base: 1}
  outputs: {Cups: 1}
  modes: [{unit: Line, max_batch: 100, duration: 2, uses: {"@<i>Crew": 0.5}}]
- {name: Pack, inputs: {Feed: 1}, outputs: {Cups: 1}, modes: [{unit: Line, max_batch: 1, duration: 9}]}
heat:
  steam_price: 0.5
  cooling_price: 0.1
  min_approach: 10
  direct: true
  vessels:
  - {name: Store, cp: 3.6, min_mass: 1000, max_mass: 1000, min_temperature: 20, max_temperature: 100, start_temperature: 100}
water: {fresh_price: 0.1, reuse: true}
orders:
- {id: A, material: Cups, amount: 80, due: 7, labels: {=Customer: "<img src=x onerror=alert(1)>\e[2J", Route: North}}
- {id: B, material: Cups, amount: 500, due: 8, missed_cost: 70, labels: {Route: South}}
- {id: C, material: Cups, amount: 20, due: 30, labels: {Route: East}}
- {id: D, material: Resin, amount: 10, labels: {Route: West}}

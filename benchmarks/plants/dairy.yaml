name: dairy
measures: {mass: t, energy: kWh}
materials:
- {name: Raw milk, initial: 40, capacity: 120, price: 450}
- {name: Fruit prep, unlimited: true, price: 2000}
- {name: Full fat milk, capacity: 0}
- {name: Full fat curd, capacity: 0, may_wait_in_unit: true}
- {name: Full fat base, capacity: 0, may_wait_in_unit: true}
- {name: Low fat milk, capacity: 0}
- {name: Low fat curd, capacity: 0, may_wait_in_unit: true}
- {name: Low fat base, capacity: 0, may_wait_in_unit: true}
- {name: Plain cups, capacity: 80, price: 1600}
- {name: Strawberry cups, capacity: 80, price: 1600}
- {name: Hazelnut cups, capacity: 80, price: 1600}
- {name: Vanilla cups, capacity: 80, price: 1600}
units:
- name: Pasteuriser
  downtime:
  - {start: 2, end: 4, repeat_every: 24}
  changeovers:
  - {from_task: Pasteurise Full fat, to_task: Pasteurise Low fat, duration: 1, cost: 80}
- {name: Incubator 1}
- {name: Incubator 2}
- {name: Incubator 3}
- {name: Silo 1}
- {name: Silo 2}
- {name: Silo 3}
- name: Line A
  downtime:
  - {start: 4, end: 6, repeat_every: 24}
  changeovers:
  - {from_task: Fill Plain, to_task: Fill Strawberry, duration: 0.5, cost: 100}
  - {from_task: Fill Plain, to_task: Fill Hazelnut, duration: 0.5, cost: 100}
  - {from_task: Fill Plain, to_task: Fill Vanilla, duration: 0.5, cost: 100}
  - {from_task: Fill Strawberry, to_task: Fill Plain, duration: 1, cost: 100}
  - {from_task: Fill Strawberry, to_task: Fill Hazelnut, duration: 1, cost: 100}
  - {from_task: Fill Strawberry, to_task: Fill Vanilla, duration: 1, cost: 100}
  - {from_task: Fill Hazelnut, to_task: Fill Plain, duration: 3, cost: 400}
  - {from_task: Fill Hazelnut, to_task: Fill Strawberry, duration: 3, cost: 400}
  - {from_task: Fill Hazelnut, to_task: Fill Vanilla, duration: 3, cost: 400}
  - {from_task: Fill Vanilla, to_task: Fill Plain, duration: 1, cost: 100}
  - {from_task: Fill Vanilla, to_task: Fill Strawberry, duration: 1, cost: 100}
  - {from_task: Fill Vanilla, to_task: Fill Hazelnut, duration: 1, cost: 100}
- name: Line B
  downtime:
  - {start: 4, end: 6, repeat_every: 24}
  changeovers:
  - {from_task: Fill Plain, to_task: Fill Strawberry, duration: 0.5, cost: 100}
  - {from_task: Fill Plain, to_task: Fill Hazelnut, duration: 0.5, cost: 100}
  - {from_task: Fill Plain, to_task: Fill Vanilla, duration: 0.5, cost: 100}
  - {from_task: Fill Strawberry, to_task: Fill Plain, duration: 1, cost: 100}
  - {from_task: Fill Strawberry, to_task: Fill Hazelnut, duration: 1, cost: 100}
  - {from_task: Fill Strawberry, to_task: Fill Vanilla, duration: 1, cost: 100}
  - {from_task: Fill Hazelnut, to_task: Fill Plain, duration: 3, cost: 400}
  - {from_task: Fill Hazelnut, to_task: Fill Strawberry, duration: 3, cost: 400}
  - {from_task: Fill Hazelnut, to_task: Fill Vanilla, duration: 3, cost: 400}
  - {from_task: Fill Vanilla, to_task: Fill Plain, duration: 1, cost: 100}
  - {from_task: Fill Vanilla, to_task: Fill Strawberry, duration: 1, cost: 100}
  - {from_task: Fill Vanilla, to_task: Fill Hazelnut, duration: 1, cost: 100}
tasks:
- name: Pasteurise Full fat
  inputs: {Raw milk: 1}
  outputs: {Full fat milk: 1}
  heating: {inlet: 75, outlet: 92, cp: 3.9}
  modes:
  - unit: Pasteuriser
    min_batch: 5
    max_batch: 12
    duration: 0.25
    duration_per_mass: 0.1
    uses: {Boiler kW: 400}
- name: Ferment Full fat
  inputs: {Full fat milk: 1}
  outputs: {Full fat curd: 1}
  modes:
  - unit: Incubator 1
    min_batch: 5
    max_batch: 12
    duration: 5
    wash: {duration: 1}
  - unit: Incubator 2
    min_batch: 5
    max_batch: 12
    duration: 5
    wash: {duration: 1}
  - unit: Incubator 3
    min_batch: 5
    max_batch: 12
    duration: 5
    wash: {duration: 1}
- name: Cool and hold Full fat
  inputs: {Full fat curd: 1}
  outputs: {Full fat base: 1}
  cooling: {inlet: 42, outlet: 20, cp: 3.9}
  modes:
  - unit: Silo 1
    max_batch: 12
    duration: 1
    wash: {duration: 0.75}
  - unit: Silo 2
    max_batch: 12
    duration: 1
    wash: {duration: 0.75}
  - unit: Silo 3
    max_batch: 12
    duration: 1
    wash: {duration: 0.75}
- name: Pasteurise Low fat
  inputs: {Raw milk: 1}
  outputs: {Low fat milk: 1}
  heating: {inlet: 75, outlet: 92, cp: 3.9}
  modes:
  - unit: Pasteuriser
    min_batch: 5
    max_batch: 12
    duration: 0.25
    duration_per_mass: 0.1
    uses: {Boiler kW: 400}
- name: Ferment Low fat
  inputs: {Low fat milk: 1}
  outputs: {Low fat curd: 1}
  modes:
  - unit: Incubator 1
    min_batch: 5
    max_batch: 12
    duration: 5
    wash: {duration: 1}
  - unit: Incubator 2
    min_batch: 5
    max_batch: 12
    duration: 5
    wash: {duration: 1}
  - unit: Incubator 3
    min_batch: 5
    max_batch: 12
    duration: 5
    wash: {duration: 1}
- name: Cool and hold Low fat
  inputs: {Low fat curd: 1}
  outputs: {Low fat base: 1}
  cooling: {inlet: 42, outlet: 20, cp: 3.9}
  modes:
  - unit: Silo 1
    max_batch: 12
    duration: 1
    wash: {duration: 0.75}
  - unit: Silo 2
    max_batch: 12
    duration: 1
    wash: {duration: 0.75}
  - unit: Silo 3
    max_batch: 12
    duration: 1
    wash: {duration: 0.75}
- name: Fill Plain
  inputs: {Full fat base: 1}
  outputs: {Plain cups: 0.99}
  modes:
  - {unit: Line A, max_batch: 14, duration: 0.16666666666666666, duration_per_mass: 0.33}
  - {unit: Line B, max_batch: 14, duration: 0.16666666666666666, duration_per_mass: 0.5}
- name: Fill Strawberry
  inputs: {Low fat base: 0.88, Fruit prep: 0.12}
  outputs: {Strawberry cups: 0.99}
  modes:
  - {unit: Line A, max_batch: 14, duration: 0.16666666666666666, duration_per_mass: 0.33}
  - {unit: Line B, max_batch: 14, duration: 0.16666666666666666, duration_per_mass: 0.5}
- name: Fill Hazelnut
  inputs: {Full fat base: 0.88, Fruit prep: 0.12}
  outputs: {Hazelnut cups: 0.99}
  modes:
  - {unit: Line A, max_batch: 14, duration: 0.16666666666666666, duration_per_mass: 0.33}
  - {unit: Line B, max_batch: 14, duration: 0.16666666666666666, duration_per_mass: 0.5}
- name: Fill Vanilla
  inputs: {Low fat base: 0.88, Fruit prep: 0.12}
  outputs: {Vanilla cups: 0.99}
  modes:
  - {unit: Line A, max_batch: 14, duration: 0.16666666666666666, duration_per_mass: 0.33}
  - {unit: Line B, max_batch: 14, duration: 0.16666666666666666, duration_per_mass: 0.5}
orders:
- {material: Plain cups, amount: 8, id: Pla-9, due: 40, late_cost: 100}
- {material: Strawberry cups, amount: 14, id: Str-9, due: 40, late_cost: 100}
- {material: Hazelnut cups, amount: 6, id: Haz-9, due: 40, late_cost: 100}
- {material: Vanilla cups, amount: 10, id: Van-9, due: 40, late_cost: 100}
- {material: Plain cups, amount: 6, id: Pla-10, due: 64, late_cost: 100}
- {material: Strawberry cups, amount: 12, id: Str-10, due: 64, late_cost: 100}
- {material: Hazelnut cups, amount: 12, id: Haz-10, due: 64, late_cost: 100}
- {material: Vanilla cups, amount: 12, id: Van-10, due: 64, late_cost: 100}
- {material: Plain cups, amount: 12, id: Pla-11, due: 88, late_cost: 100}
- {material: Strawberry cups, amount: 8, id: Str-11, due: 88, late_cost: 100}
- {material: Hazelnut cups, amount: 6, id: Haz-11, due: 88, late_cost: 100}
- {material: Vanilla cups, amount: 12, id: Van-11, due: 88, late_cost: 100}
- {material: Plain cups, amount: 6, id: Pla-12, due: 112, late_cost: 100}
- {material: Strawberry cups, amount: 12, id: Str-12, due: 112, late_cost: 100}
- {material: Hazelnut cups, amount: 12, id: Haz-12, due: 112, late_cost: 100}
- {material: Vanilla cups, amount: 14, id: Van-12, due: 112, late_cost: 100}
- {material: Plain cups, amount: 6, id: Pla-13, due: 136, late_cost: 100}
- {material: Strawberry cups, amount: 12, id: Str-13, due: 136, late_cost: 100}
- {material: Hazelnut cups, amount: 10, id: Haz-13, due: 136, late_cost: 100}
- {material: Vanilla cups, amount: 8, id: Van-13, due: 136, late_cost: 100}
heat: {steam_price: 0.08, cooling_price: 0.06}
goal:
  max_profit: {horizon: 168}
start_time: "2027-03-08T00:00:00+01:00"
time_zone: Europe/Berlin
receipts:
- {material: Raw milk, time: 7, amount: 45}
- {material: Raw milk, time: 31, amount: 45}
- {material: Raw milk, time: 55, amount: 45}
- {material: Raw milk, time: 79, amount: 45}
- {material: Raw milk, time: 103, amount: 45}
resources:
- {name: Boiler kW, capacity: 600}

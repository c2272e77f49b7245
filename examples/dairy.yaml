# A yoghurt week: milk that keeps for two days, silos that feed two lines, an allergen clean, two
# cleaning sets, a chiller on a tariff, rinse water that is used twice, and late costs. Its figures are made up.
name: Dairy
measures: {mass: t, energy: kWh}
start_time: 2027-03-08 00:00
time_zone: Europe/Berlin
goal: {max_profit: {horizon: 7 d}}
calendars:
- {name: Processing, open: [Daily 04:00-02:00]}
- {name: Filling, open: [Daily 06:00-04:00]}
- {name: Peak hours, open: [Mon-Fri 08:00-20:00]}
resources:
- {name: Cleaning sets, capacity: 2}
units:
- name: Pasteuriser
  calendar: Processing
  changeovers:
  - {from_task: Pasteurise Full fat, to_task: Pasteurise Low fat, duration: 1 h, cost: 80}
- {name: Incubator 1, group: Incubators}
- {name: Incubator 2, group: Incubators}
- {name: Incubator 3, group: Incubators}
- {name: Silo 1, group: Silos}
- {name: Silo 2, group: Silos}
- {name: Silo 3, group: Silos}
- name: Line A
  calendar: Filling
  changeovers: &flavours
  - {from_task: Fill Plain, to_task: "*", duration: 30 min, cost: 100}
  - {from_task: Allergens, to_task: "*", duration: 3 h, cost: 400, uses: {Cleaning sets: 1}}
  - {from_task: "*", to_task: "*", duration: 1 h, cost: 100}
- {name: Line B, calendar: Filling, changeovers: *flavours}
materials:
- {name: Raw milk, initial: 40, capacity: 120, price: 450, max_wait: 48 h, waste_cost: 30}
- {name: Fruit prep, unlimited: true, price: 2000}
- {name: Full fat milk, capacity: 0}
- {name: Full fat curd, capacity: 0, may_wait_in_unit: true, max_wait: 2 h}
- {name: Full fat base, capacity: 0, may_wait_in_unit: true, feeds_from_unit: true, max_wait: 24 h}
- {name: Low fat milk, capacity: 0}
- {name: Low fat curd, capacity: 0, may_wait_in_unit: true, max_wait: 2 h}
- {name: Low fat base, capacity: 0, may_wait_in_unit: true, feeds_from_unit: true, max_wait: 24 h}
- {name: Plain cups, price: 1600, capacity: 80}
- {name: Strawberry cups, price: 1600, capacity: 80}
- {name: Hazelnut cups, price: 1600, capacity: 80}
- {name: Vanilla cups, price: 1600, capacity: 80}
tasks:
- name: Pasteurise Full fat
  inputs: {Raw milk: 1}
  outputs: {Full fat milk: 1}
  heating: {inlet: 75, outlet: 92, cp: 3.9}
  modes: [{unit: Pasteuriser, min_batch: 5, max_batch: 12, duration: 15 min, duration_per_mass: 0.1}]
- name: Ferment Full fat
  inputs: {Full fat milk: 1}
  outputs: {Full fat curd: 1}
  modes: [&ferment {unit: Incubators, min_batch: 5, max_batch: 12, duration: 5 h,
    wash: {duration: 1 h, uses: {Cleaning sets: 1}, contaminants: [{name: Milk, load: 3000, max_inlet: 300, max_outlet: 1500}]}}]
- name: Cool and hold Full fat
  inputs: {Full fat curd: 1}
  outputs: {Full fat base: 1}
  cooling: {inlet: 42, outlet: 20, cp: 3.9}
  modes: [&hold {unit: Silos, max_batch: 12, duration: 1 h,
    wash: {duration: 45 min, uses: {Cleaning sets: 1}, contaminants: [{name: Milk, load: 400, max_inlet: 0, max_outlet: 200}]}}]
- name: Pasteurise Low fat
  inputs: {Raw milk: 1}
  outputs: {Low fat milk: 1}
  heating: {inlet: 75, outlet: 92, cp: 3.9}
  modes: [{unit: Pasteuriser, min_batch: 5, max_batch: 12, duration: 15 min, duration_per_mass: 0.1}]
- name: Ferment Low fat
  inputs: {Low fat milk: 1}
  outputs: {Low fat curd: 1}
  modes: [*ferment]
- name: Cool and hold Low fat
  inputs: {Low fat curd: 1}
  outputs: {Low fat base: 1}
  cooling: {inlet: 42, outlet: 20, cp: 3.9}
  modes: [*hold]
- name: Fill Plain
  inputs: {Full fat base: 1}
  outputs: {Plain cups: 0.99}
  modes: &lines
  - {unit: Line A, max_batch: 14, duration: 10 min, duration_per_mass: 0.33}
  - {unit: Line B, max_batch: 14, duration: 10 min, duration_per_mass: 0.5}
- name: Fill Strawberry
  inputs: {Low fat base: 0.88, Fruit prep: 0.12}
  outputs: {Strawberry cups: 0.99}
  modes: *lines
- name: Fill Hazelnut
  family: Allergens
  inputs: {Full fat base: 0.88, Fruit prep: 0.12}
  outputs: {Hazelnut cups: 0.99}
  modes: *lines
- name: Fill Vanilla
  inputs: {Low fat base: 0.88, Fruit prep: 0.12}
  outputs: {Vanilla cups: 0.99}
  modes: *lines
heat:
  steam_price: 0.08
  cooling_price: 0.06
  tariffs: [{calendar: Peak hours, cooling_price: 0.12}]
  max_steam: 180
  max_cooling: 450
water: {fresh_price: 2, effluent_price: 3, tanks: [{name: Rinse water, capacity: 6}]}
receipts:
- {material: Raw milk, amount: 45, time: 2027-03-08 07:00}
- {material: Raw milk, amount: 45, time: 2027-03-09 07:00}
- {material: Raw milk, amount: 45, time: 2027-03-10 07:00}
- {material: Raw milk, amount: 45, time: 2027-03-11 07:00}
- {material: Raw milk, amount: 45, time: 2027-03-12 07:00}
orders:
- {id: Pla-9, material: Plain cups, amount: 8, due: 2027-03-09 16:00, late_cost: 100}
- {id: Str-9, material: Strawberry cups, amount: 14, due: 2027-03-09 16:00, late_cost: 100}
- {id: Haz-9, material: Hazelnut cups, amount: 6, due: 2027-03-09 16:00, late_cost: 100}
- {id: Van-9, material: Vanilla cups, amount: 10, due: 2027-03-09 16:00, late_cost: 100}
- {id: Pla-10, material: Plain cups, amount: 6, due: 2027-03-10 16:00, late_cost: 100}
- {id: Str-10, material: Strawberry cups, amount: 12, due: 2027-03-10 16:00, late_cost: 100}
- {id: Haz-10, material: Hazelnut cups, amount: 12, due: 2027-03-10 16:00, late_cost: 100}
- {id: Van-10, material: Vanilla cups, amount: 12, due: 2027-03-10 16:00, late_cost: 100}
- {id: Pla-11, material: Plain cups, amount: 12, due: 2027-03-11 16:00, late_cost: 100}
- {id: Str-11, material: Strawberry cups, amount: 8, due: 2027-03-11 16:00, late_cost: 100}
- {id: Haz-11, material: Hazelnut cups, amount: 6, due: 2027-03-11 16:00, late_cost: 100}
- {id: Van-11, material: Vanilla cups, amount: 12, due: 2027-03-11 16:00, late_cost: 100}
- {id: Pla-12, material: Plain cups, amount: 6, due: 2027-03-12 16:00, late_cost: 100}
- {id: Str-12, material: Strawberry cups, amount: 12, due: 2027-03-12 16:00, late_cost: 100}
- {id: Haz-12, material: Hazelnut cups, amount: 12, due: 2027-03-12 16:00, late_cost: 100}
- {id: Van-12, material: Vanilla cups, amount: 14, due: 2027-03-12 16:00, late_cost: 100}
- {id: Pla-13, material: Plain cups, amount: 6, due: 2027-03-13 16:00, late_cost: 100}
- {id: Str-13, material: Strawberry cups, amount: 12, due: 2027-03-13 16:00, late_cost: 100}
- {id: Haz-13, material: Hazelnut cups, amount: 10, due: 2027-03-13 16:00, late_cost: 100}
- {id: Van-13, material: Vanilla cups, amount: 8, due: 2027-03-13 16:00, late_cost: 100}

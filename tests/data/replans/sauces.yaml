name: Sauce kitchen
start_time: "2027-03-24T14:00:00+01:00"
time_zone: Europe/Amsterdam
goal:
  max_profit: {horizon: 240}
measures: {mass: kg, energy: kWh}
orders:
- {id: "4500103", material: BBQ, amount: 3000, due: 2}
- {id: "4500104", material: Ketchup, amount: 3500, due: 2}
- {id: "4500105", material: Satay, amount: 1800, due: 26}
- {id: "4500106", material: Ketchup, amount: 5000, due: 50}
- {id: "4500108", material: Satay, amount: 2500, due: 145}
- {id: "4500109", material: Ketchup, amount: 5000, due: 169}
- {id: "4500110", material: BBQ, amount: 3500, due: 169}
- {id: "4500111", material: Ketchup, amount: 2000, due: 193}
- {id: "4500112", material: BBQ, amount: 3000, due: 289}
- {id: "4500113", material: Satay, amount: 1000, due: 46}
fixed_batches:
- {id: b31, task: Cook Ketchup, unit: Kettle 1, start: -2.466666666666667, size: 1235.513025, output_factor: 1}
- {id: b32, task: Cook Ketchup, unit: Kettle 2, start: -2.466666666666667, size: 2000, output_factor: 1}
- {id: b27, task: Fill BBQ, unit: Filler, start: -0.6333333333333333, size: 2000, output_factor: 1}
materials:
- {name: Tomato paste, initial: 6697.926635, price: 0.9}
- {name: Peanuts, initial: 2381.4992025, price: 2.2}
- {name: Base, unlimited: true, price: 0.2}
- {name: Ketchup hot, capacity: 0, may_wait_in_unit: true, max_wait: 4, waste_cost: 0.1}
- {name: BBQ hot, capacity: 0, may_wait_in_unit: true, max_wait: 4, waste_cost: 0.1}
- {name: Satay hot, capacity: 0, may_wait_in_unit: true, max_wait: 4, waste_cost: 0.1}
- {name: Ketchup bulk, capacity: 0, may_wait_in_unit: true, max_wait: 24, waste_cost: 0.1}
- {name: BBQ bulk, capacity: 0, may_wait_in_unit: true, max_wait: 24, waste_cost: 0.1}
- {name: Satay bulk, capacity: 0, may_wait_in_unit: true, max_wait: 24, waste_cost: 0.1}
- {name: Ketchup, initial: 5825, price: 1.8, make_to_order: true}
- {name: BBQ, initial: 3361, price: 2.3, make_to_order: true}
- {name: Satay, initial: 442, price: 3.4, make_to_order: true}
units:
- name: Kettle 1
  changeovers:
  - from_task: Nut
    to_task: "*"
    duration: 2
    cost: 150
  calendar: Two shifts
  group: Kettles
- name: Kettle 2
  changeovers:
  - from_task: Nut
    to_task: "*"
    duration: 2
    cost: 150
  calendar: Two shifts
  group: Kettles
- {name: Cooler A, last_task: Cool BBQ, idle_since: -4.966666666666667, group: Coolers}
- {name: Cooler B, last_task: Cool BBQ, idle_since: -0.6333333333333333, group: Coolers}
- name: Filler
  changeovers:
  - from_task: Nut
    to_task: "*"
    duration: 3
    cost: 200
  - from_task: "*"
    to_task: "*"
    duration: 0.75
    cost: 40
  calendar: Days
tasks:
- name: Cook Ketchup
  inputs: {Tomato paste: 0.4, Base: 0.6}
  outputs: {Ketchup hot: 0.95}
  modes:
  - unit: Kettles
    min_batch: 800
    max_batch: 2000
    duration: 2.5
    cost: 60
    wash: {duration: 0.5}
- name: Cook BBQ
  inputs: {Tomato paste: 0.3, Base: 0.7}
  outputs: {BBQ hot: 0.95}
  modes:
  - unit: Kettles
    min_batch: 800
    max_batch: 2000
    duration: 3
    cost: 60
    wash: {duration: 0.5}
- name: Cook Satay
  inputs: {Peanuts: 0.3, Base: 0.7}
  outputs: {Satay hot: 0.95}
  modes:
  - unit: Kettles
    min_batch: 800
    max_batch: 2000
    duration: 3.5
    cost: 60
    wash: {duration: 0.5}
  family: Nut
- name: Cool Ketchup
  inputs: {Ketchup hot: 1}
  outputs: {Ketchup bulk: 1}
  modes:
  - {unit: Coolers, min_batch: 500, max_batch: 2000, duration: 2, cost: 10}
- name: Cool BBQ
  inputs: {BBQ hot: 1}
  outputs: {BBQ bulk: 1}
  modes:
  - {unit: Coolers, min_batch: 500, max_batch: 2000, duration: 2, cost: 10}
- name: Cool Satay
  inputs: {Satay hot: 1}
  outputs: {Satay bulk: 1}
  modes:
  - {unit: Coolers, min_batch: 500, max_batch: 2000, duration: 2, cost: 10}
  family: Nut
- name: Fill Ketchup
  inputs: {Ketchup bulk: 1}
  outputs: {Ketchup: 0.99}
  modes:
  - {unit: Filler, min_batch: 500, max_batch: 2000, duration: 0.25, duration_per_mass: 0.001, cost: 20}
- name: Fill BBQ
  inputs: {BBQ bulk: 1}
  outputs: {BBQ: 0.99}
  modes:
  - {unit: Filler, min_batch: 500, max_batch: 2000, duration: 0.25, duration_per_mass: 0.001, cost: 20}
- name: Fill Satay
  inputs: {Satay bulk: 1}
  outputs: {Satay: 0.99}
  modes:
  - {unit: Filler, min_batch: 500, max_batch: 2000, duration: 0.25, duration_per_mass: 0.001, cost: 20}
  family: Nut
water: {fresh_price: 0.002}
calendars:
- name: Two shifts
  open: ['Mon-Fri 06:00-22:00']
  closed:
  - {start: 105, end: 129}
- name: Days
  open: ['Mon-Fri 07:00-17:00']
  closed:
  - {start: 105, end: 129}
history:
  next_id: 63
  elapsed: 56
  closed_orders:
  - {id: "4500101", material: Ketchup, amount: 800, due: -46}
  - {id: "4500102", material: Satay, amount: 1500, due: -22}

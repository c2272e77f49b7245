name: Brühhaus <b>, "north"; 100% [bold]
measures: {mass: t, energy: MJ}
materials:
- {name: 'NO', unlimited: true, price: -0.25}
- name: "=1+1"
  initial: 1.5
  capacity: 12.125
  may_wait_in_unit: true
  surplus_sold: true
- name: "1.10"
  price: 0.30000000000000004
- name: "007"
  initial: 2
units:
- name: Rührkessel 2
  downtime:
  - {start: 23, end: 25.5, repeat_every: 168}
  - {start: -2, end: -1.5}
  changeovers:
  - {from_task: Mash, to_task: Mash, duration: 0.3333333333333333, cost: 7.5}
- name: "101"
  changeovers:
  - from_task: Boil, hard
    to_task: "#3 rest"
    forbidden: true
- name: "@tun"
  last_task: "#3 rest"
  idle_since: -3
- name: "'-x"
tasks:
- name: Mash
  inputs:
    'NO': 0.3333333333333333
    "007": 0.6666666666666666
  outputs:
    "=1+1": 0.9
    "1.10": 0.1
  ready_after:
    "=1+1": 0.5
  heating: {inlet: 0, outlet: 65, cp: 4.1}
  modes:
  - unit: Rührkessel 2
    min_batch: 1
    max_batch: 5
    duration: 1.084
    duration_per_mass: 0.125
    cost: 3
    cost_per_mass: 0.5
    duty: 10
    duty_per_mass: 2
    duty_at_max_batch: 4
    wash:
      duration: 0.25
      max_water: 3
      contaminants:
      - {name: Sugar, load: 40, load_per_mass: 2, max_inlet: 100, max_outlet: 1200}
    uses: {Operators: 1}
- name: Boil, hard
  inputs:
    "=1+1": 1
  outputs:
    "1.10": 1
  cooling: {inlet: 100, outlet: 80, cp: 4}
  modes:
  - unit: "101"
    max_batch: 5
    duration: 2
  - unit: "'-x"
    max_batch: 4
    duration: 2
    wash:
      duration: 1
      contaminants:
      - {name: Sugar, load: 10, max_inlet: 0, max_outlet: 900}
- name: "#3 rest"
  inputs: {'NO': 1}
  outputs:
    "007": 1
  heating: {inlet: 20}
  modes:
  - unit: "101"
    max_batch: 5
    duration: 1
    duty_per_mass: 1
  - unit: "@tun"
    max_batch: 5
    duration: 3
    duty_per_mass: 1
orders:
- material: "1.10"
  amount: 2
  id: SO-1
  due: 29
  late_cost: 0
- material: "1.10"
  amount: 4
  exact: true
heat:
  steam_price: 0.02
  cooling_price: 1.0e-05
  min_approach: 10
  direct: true
  any_rate: true
  forbidden_matches:
  - hot_task: Boil, hard
    cold_task: "#3 rest"
  vessels:
  - {name: Hot, cp: 4.2, min_mass: 1, max_mass: 2, min_temperature: 20, max_temperature: 95, start_temperature: 30,
    connections: 2, end_temperature: 40}
  - {name: Cold, cp: 3.5, min_mass: 0, max_mass: 2, min_temperature: -10, max_temperature: 0, free_start: true}
water:
  fresh_price: 2
  effluent_price: 3
  reuse: true
  washes_may_wait: true
  tanks:
  - name: Tank
    capacity: 10
    start_amount: 1
    start_concentration: {Sugar: 50}
goal:
  max_profit: {horizon: 48}
start_time: "2027-03-27T06:00:00+01:00"
time_zone: Europe/Berlin
receipts:
- material: "007"
  time: 0
  amount: 3
resources:
- {name: Operators, capacity: 2}
fixed_batches:
- id: b1
  task: Mash
  unit: Rührkessel 2
  start: -1
  size: 4
  partner_batch: b2
  held:
    "=1+1": 3
- id: b2
  task: Boil, hard
  unit: "101"
  start: -1
  size: 4
- id: b3
  task: Boil, hard
  unit: "'-x"
  start: -2.5
  size: 4
  wash:
    start: -0.5
    water: 0.02
    outlet: {Sugar: 500}
- id: b4
  task: "#3 rest"
  unit: "@tun"
  start: -1
  size: 2
  partner_vessel: Hot

# A made-up plant that states every field of rule 9, under awkward names.
name: Operations
measures: {mass: t}
start_time: 2027-03-26 06:00
time_zone: Europe/Berlin
goal: {max_profit: {horizon: 5 d}}
no_swaps: true
calendars:
- name: Früh
  open: ["Mon, Wed-Fri 06:00-14:00", sat 6:00–12:00]
  closed:
  - {start: 2027-03-29, end: 2027-03-30}
  - {start: 2027-03-26 10:00, end: 2027-03-26 10:30, repeat_every: 1 d}
- name: "24"
  closed: [{start: 100, end: 101.5}]
resources:
- name: Crew
  capacity: 2
  price: 31.5
  levels:
  - {calendar: Früh, capacity: 3, price: 0}
  - {calendar: "24", price: 40}
- {name: "=CIP", capacity: 1}
materials:
- name: Milk
  initial: 10
  max_wait: 2 d
  waste_cost: 12.5
  older_stock:
  - {amount: 4, ready: 2027-03-25 06:00}
  - {amount: 2.5, ready: -90 min}
- {name: Base, capacity: 0, may_wait_in_unit: true, feeds_from_unit: true}
- {name: Cups, price: 900, make_to_order: true}
units:
- {name: Vat 1, group: Vats, calendar: "24"}
- {name: Vat 2, group: Vats}
- {name: Vat 3, group: Vats}
- name: Line
  calendar: Früh
  last_task: Fill nut
  last_size: 3
  idle_since: -1
  running_changeover: {id: "007", to_task: Fill plain, start: 2027-03-26 05:30, water: 0.4, outlet: {Nut: 250}}
  changeovers:
  - from_task: Allergens
    to_task: "*"
    uses: {Crew: 1}
    wash:
      duration: 45 min
      min_water: 0.25
      max_water: 0.5
      uses: {"=CIP": 1}
      contaminants: [{name: Nut, load: 10, load_per_mass: 30, max_inlet: 5, max_outlet: 500}]
  - {from_task: Allergens, to_task: Allergens, duration: 10 min, uses: {Crew: 0.5}}
  - {from_task: "*", to_task: "*", duration: 20 min}
- {name: Spare line}
tasks:
- name: Culture
  inputs: {Milk: 1}
  outputs: {Base: 1}
  steps:
  - {name: Warm, duration: 30 min, duration_per_mass: 6 min, heating: {inlet: 5, outlet: 42, cp: 3.9}, uses: {Crew: 1}}
  - {name: "2", duration: 4 h}
  - {name: Cool, duration: 1, cooling: {inlet: 45}, duty: 5, duty_per_mass: 20}
  modes:
  - {unit: Vats, min_batch: 1, max_batch: 5, wash: {duration: 1 h, min_water: 0.3, uses: {"=CIP": 1}}}
- name: Fill plain
  inputs: {Base: 1}
  outputs: {Cups: 1}
  modes: &lines
  - {unit: Line, max_batch: 5, duration: 2}
  - {unit: Spare line, max_batch: 4, duration: 3}
- {name: Fill nut, family: Allergens, inputs: {Base: 1}, outputs: {Cups: 1}, modes: *lines}
orders:
- {material: Cups, amount: 3, due: 2027-03-30 12:00, missed_cost: 500, labels: {Customer: Müller, milk: "007"}}
- {material: Cups, amount: 2, labels: {Customer: "=SUM(A1)", Promised: "2027-03-31"}}
heat:
  direct: true
  vessels: [{name: Store, cp: 4.2, max_mass: 5, min_temperature: 10, max_temperature: 90}]
fixed_batches:
- {id: b1, task: Culture, unit: Vat 1, start: -7, size: 5, held: {Base: 1}, feeds: [b2]}
- {id: b2, task: Fill plain, unit: Spare line, start: -1, size: 4}
- {id: b3, task: Culture, unit: Vat 2, start: -0.5, size: 6, end: 2027-03-26 13:00, as_of: -15 min,
   output_factor: 0.9, partner_vessel: Store}

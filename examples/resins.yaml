# A week of three reactors that each heat, react and cool. There are two operators by day and one at
# night, a changeover needs one of them, and nothing is made for stock. Its figures are made up.
name: Resin plant
measures: {mass: kg, energy: kWh}
start_time: 2027-03-08 06:00
time_zone: America/Chicago
goal: {max_profit: {horizon: 1 week}}
calendars:
- {name: Days, open: [Daily 06:00-18:00]}
resources:
- {name: Operators, capacity: 1, levels: [{calendar: Days, capacity: 2}]}
units:
- name: R-101
  changeovers: &cleaning
  - {from_task: Amines, to_task: "*", duration: 4 h, cost: 300, uses: {Operators: 1}}
  - {from_task: "*", to_task: "*", duration: 2 h, cost: 300, uses: {Operators: 1}}
- {name: R-102, changeovers: *cleaning}
- {name: R-103, changeovers: *cleaning}
materials:
- {name: Monomer, unlimited: true, price: 1.2}
- {name: Resin A, price: 3.2, make_to_order: true}
- {name: Resin B, price: 4.1, make_to_order: true}
- {name: Ester C, price: 5.5, make_to_order: true}
- {name: Amine D, price: 2.8, make_to_order: true}
- {name: Polyol E, price: 3.6, make_to_order: true}
tasks:
- name: Make Resin A
  inputs: {Monomer: 1}
  outputs: {Resin A: 1}
  steps:
  - {name: Heat, duration: 2 h, heating: {inlet: 25, outlet: 120, cp: 2.1}, uses: {Operators: 1}}
  - {name: React, duration: 4 h, cooling: {inlet: 120}, duty_per_mass: 0.08}
  - {name: Cool, duration: 2 h, cooling: {inlet: 120, outlet: 40, cp: 2.1}, uses: {Operators: 1}}
  modes:
  - &small {unit: R-101, min_batch: 1600, max_batch: 4000, wash: {duration: 1 h}}
  - &medium {unit: R-102, min_batch: 2400, max_batch: 6000, wash: {duration: 1 h}}
  - &large {unit: R-103, min_batch: 4000, max_batch: 10000, wash: {duration: 1 h}}
- name: Make Resin B
  inputs: {Monomer: 1}
  outputs: {Resin B: 1}
  steps:
  - {name: Heat, duration: 1.5 h, heating: {inlet: 25, outlet: 120, cp: 2.1}, uses: {Operators: 1}}
  - {name: React, duration: 6 h, cooling: {inlet: 120}, duty_per_mass: 0.08}
  - {name: Cool, duration: 2.5 h, cooling: {inlet: 120, outlet: 40, cp: 2.1}, uses: {Operators: 1}}
  modes: [*small, *medium, *large]
- name: Make Ester C
  inputs: {Monomer: 1}
  outputs: {Ester C: 1}
  steps:
  - {name: Heat, duration: 2 h, heating: {inlet: 25, outlet: 120, cp: 2.1}, uses: {Operators: 1}}
  - {name: React, duration: 8 h, cooling: {inlet: 120}, duty_per_mass: 0.08}
  - {name: Cool, duration: 3 h, cooling: {inlet: 120, outlet: 40, cp: 2.1}, uses: {Operators: 1}}
  modes: [*small, *medium]
- name: Make Amine D
  family: Amines
  inputs: {Monomer: 1}
  outputs: {Amine D: 1}
  steps:
  - {name: Heat, duration: 1 h, heating: {inlet: 25, outlet: 120, cp: 2.1}, uses: {Operators: 1}}
  - {name: React, duration: 3 h, cooling: {inlet: 120}, duty_per_mass: 0.08}
  - {name: Cool, duration: 1.5 h, cooling: {inlet: 120, outlet: 40, cp: 2.1}, uses: {Operators: 1}}
  modes: [*small, *medium, *large]
- name: Make Polyol E
  inputs: {Monomer: 1}
  outputs: {Polyol E: 1}
  steps:
  - {name: Heat, duration: 2.5 h, heating: {inlet: 25, outlet: 120, cp: 2.1}, uses: {Operators: 1}}
  - {name: React, duration: 5 h, cooling: {inlet: 120}, duty_per_mass: 0.08}
  - {name: Cool, duration: 2 h, cooling: {inlet: 120, outlet: 40, cp: 2.1}, uses: {Operators: 1}}
  modes: [*small, *medium, *large]
heat: {steam_price: 0.06, cooling_price: 0.02, min_approach: 10, direct: true, overlapping: true, max_steam: 600}
orders:
- {id: SO-4500, material: Resin A, amount: 4000, due: 2027-03-11 00:00, late_cost: 200}
- {id: SO-4501, material: Ester C, amount: 4000, due: 2027-03-13 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4502, material: Resin A, amount: 8000, due: 2027-03-14 00:00, late_cost: 200}
- {id: SO-4503, material: Amine D, amount: 8000, due: 2027-03-12 00:00, late_cost: 200}
- {id: SO-4504, material: Polyol E, amount: 4000, due: 2027-03-10 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4505, material: Amine D, amount: 4000, due: 2027-03-12 00:00, late_cost: 200}
- {id: SO-4506, material: Resin B, amount: 8000, due: 2027-03-11 00:00, late_cost: 50}
- {id: SO-4507, material: Resin A, amount: 3000, due: 2027-03-12 00:00, late_cost: 200}
- {id: SO-4508, material: Polyol E, amount: 8000, due: 2027-03-12 00:00, late_cost: 200}
- {id: SO-4509, material: Polyol E, amount: 3000, due: 2027-03-12 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4510, material: Polyol E, amount: 4000, due: 2027-03-13 00:00, late_cost: 50}
- {id: SO-4511, material: Amine D, amount: 3000, due: 2027-03-12 00:00, late_cost: 50}
- {id: SO-4512, material: Amine D, amount: 8000, due: 2027-03-11 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4513, material: Amine D, amount: 8000, due: 2027-03-13 00:00, late_cost: 50}
- {id: SO-4514, material: Amine D, amount: 5000, due: 2027-03-12 00:00, late_cost: 50}
- {id: SO-4515, material: Polyol E, amount: 5000, due: 2027-03-12 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4516, material: Ester C, amount: 3000, due: 2027-03-13 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4517, material: Ester C, amount: 4000, due: 2027-03-14 00:00, late_cost: 50}
- {id: SO-4518, material: Polyol E, amount: 8000, due: 2027-03-14 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4519, material: Amine D, amount: 4000, due: 2027-03-14 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4520, material: Polyol E, amount: 4000, due: 2027-03-14 00:00, late_cost: 200}
- {id: SO-4521, material: Ester C, amount: 2000, due: 2027-03-11 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4522, material: Resin A, amount: 8000, due: 2027-03-14 00:00, late_cost: 10, missed_cost: 1000}
- {id: SO-4523, material: Polyol E, amount: 3000, due: 2027-03-14 00:00, late_cost: 200}
- {id: SO-4524, material: Resin B, amount: 4000, due: 2027-03-11 00:00, late_cost: 200}

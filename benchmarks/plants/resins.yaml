name: resins
measures: {mass: kg, energy: kWh}
materials:
- {name: Monomer, unlimited: true, price: 1.2}
- {name: Resin A, price: 3.2}
- {name: Resin A hot in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Resin A reacted in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Resin A hot in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Resin A reacted in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Resin A hot in R-103, capacity: 0, may_wait_in_unit: true}
- {name: Resin A reacted in R-103, capacity: 0, may_wait_in_unit: true}
- {name: Resin B, price: 4.1}
- {name: Resin B hot in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Resin B reacted in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Resin B hot in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Resin B reacted in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Resin B hot in R-103, capacity: 0, may_wait_in_unit: true}
- {name: Resin B reacted in R-103, capacity: 0, may_wait_in_unit: true}
- {name: Ester C, price: 5.5}
- {name: Ester C hot in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Ester C reacted in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Ester C hot in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Ester C reacted in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Amine D, price: 2.8}
- {name: Amine D hot in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Amine D reacted in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Amine D hot in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Amine D reacted in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Amine D hot in R-103, capacity: 0, may_wait_in_unit: true}
- {name: Amine D reacted in R-103, capacity: 0, may_wait_in_unit: true}
- {name: Polyol E, price: 3.6}
- {name: Polyol E hot in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Polyol E reacted in R-101, capacity: 0, may_wait_in_unit: true}
- {name: Polyol E hot in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Polyol E reacted in R-102, capacity: 0, may_wait_in_unit: true}
- {name: Polyol E hot in R-103, capacity: 0, may_wait_in_unit: true}
- {name: Polyol E reacted in R-103, capacity: 0, may_wait_in_unit: true}
units:
- name: R-101
  changeovers:
  - {from_task: Cool Resin A R-101, to_task: Heat Resin B R-101, duration: 2, cost: 300}
  - {from_task: Cool Resin A R-101, to_task: Heat Ester C R-101, duration: 2, cost: 300}
  - {from_task: Cool Resin A R-101, to_task: Heat Amine D R-101, duration: 2, cost: 300}
  - {from_task: Cool Resin A R-101, to_task: Heat Polyol E R-101, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-101, to_task: Heat Resin A R-101, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-101, to_task: Heat Ester C R-101, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-101, to_task: Heat Amine D R-101, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-101, to_task: Heat Polyol E R-101, duration: 2, cost: 300}
  - {from_task: Cool Ester C R-101, to_task: Heat Resin A R-101, duration: 2, cost: 300}
  - {from_task: Cool Ester C R-101, to_task: Heat Resin B R-101, duration: 2, cost: 300}
  - {from_task: Cool Ester C R-101, to_task: Heat Amine D R-101, duration: 2, cost: 300}
  - {from_task: Cool Ester C R-101, to_task: Heat Polyol E R-101, duration: 2, cost: 300}
  - {from_task: Cool Amine D R-101, to_task: Heat Resin A R-101, duration: 4, cost: 300}
  - {from_task: Cool Amine D R-101, to_task: Heat Resin B R-101, duration: 4, cost: 300}
  - {from_task: Cool Amine D R-101, to_task: Heat Ester C R-101, duration: 4, cost: 300}
  - {from_task: Cool Amine D R-101, to_task: Heat Polyol E R-101, duration: 4, cost: 300}
  - {from_task: Cool Polyol E R-101, to_task: Heat Resin A R-101, duration: 2, cost: 300}
  - {from_task: Cool Polyol E R-101, to_task: Heat Resin B R-101, duration: 2, cost: 300}
  - {from_task: Cool Polyol E R-101, to_task: Heat Ester C R-101, duration: 2, cost: 300}
  - {from_task: Cool Polyol E R-101, to_task: Heat Amine D R-101, duration: 2, cost: 300}
- name: R-102
  changeovers:
  - {from_task: Cool Resin A R-102, to_task: Heat Resin B R-102, duration: 2, cost: 300}
  - {from_task: Cool Resin A R-102, to_task: Heat Ester C R-102, duration: 2, cost: 300}
  - {from_task: Cool Resin A R-102, to_task: Heat Amine D R-102, duration: 2, cost: 300}
  - {from_task: Cool Resin A R-102, to_task: Heat Polyol E R-102, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-102, to_task: Heat Resin A R-102, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-102, to_task: Heat Ester C R-102, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-102, to_task: Heat Amine D R-102, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-102, to_task: Heat Polyol E R-102, duration: 2, cost: 300}
  - {from_task: Cool Ester C R-102, to_task: Heat Resin A R-102, duration: 2, cost: 300}
  - {from_task: Cool Ester C R-102, to_task: Heat Resin B R-102, duration: 2, cost: 300}
  - {from_task: Cool Ester C R-102, to_task: Heat Amine D R-102, duration: 2, cost: 300}
  - {from_task: Cool Ester C R-102, to_task: Heat Polyol E R-102, duration: 2, cost: 300}
  - {from_task: Cool Amine D R-102, to_task: Heat Resin A R-102, duration: 4, cost: 300}
  - {from_task: Cool Amine D R-102, to_task: Heat Resin B R-102, duration: 4, cost: 300}
  - {from_task: Cool Amine D R-102, to_task: Heat Ester C R-102, duration: 4, cost: 300}
  - {from_task: Cool Amine D R-102, to_task: Heat Polyol E R-102, duration: 4, cost: 300}
  - {from_task: Cool Polyol E R-102, to_task: Heat Resin A R-102, duration: 2, cost: 300}
  - {from_task: Cool Polyol E R-102, to_task: Heat Resin B R-102, duration: 2, cost: 300}
  - {from_task: Cool Polyol E R-102, to_task: Heat Ester C R-102, duration: 2, cost: 300}
  - {from_task: Cool Polyol E R-102, to_task: Heat Amine D R-102, duration: 2, cost: 300}
- name: R-103
  changeovers:
  - {from_task: Cool Resin A R-103, to_task: Heat Resin B R-103, duration: 2, cost: 300}
  - {from_task: Cool Resin A R-103, to_task: Heat Amine D R-103, duration: 2, cost: 300}
  - {from_task: Cool Resin A R-103, to_task: Heat Polyol E R-103, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-103, to_task: Heat Resin A R-103, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-103, to_task: Heat Amine D R-103, duration: 2, cost: 300}
  - {from_task: Cool Resin B R-103, to_task: Heat Polyol E R-103, duration: 2, cost: 300}
  - {from_task: Cool Amine D R-103, to_task: Heat Resin A R-103, duration: 4, cost: 300}
  - {from_task: Cool Amine D R-103, to_task: Heat Resin B R-103, duration: 4, cost: 300}
  - {from_task: Cool Amine D R-103, to_task: Heat Polyol E R-103, duration: 4, cost: 300}
  - {from_task: Cool Polyol E R-103, to_task: Heat Resin A R-103, duration: 2, cost: 300}
  - {from_task: Cool Polyol E R-103, to_task: Heat Resin B R-103, duration: 2, cost: 300}
  - {from_task: Cool Polyol E R-103, to_task: Heat Amine D R-103, duration: 2, cost: 300}
- {name: Dummy}
tasks:
- name: Heat Resin A R-101
  inputs: {Monomer: 1}
  outputs: {Resin A hot in R-101: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 2
    uses: {Operators: 1}
- name: React Resin A R-101
  inputs: {Resin A hot in R-101: 1}
  outputs: {Resin A reacted in R-101: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-101, min_batch: 1600, max_batch: 4000, duration: 4, duty_per_mass: 0.08}
- name: Cool Resin A R-101
  inputs: {Resin A reacted in R-101: 1}
  outputs: {Resin A: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 2
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Resin A R-102
  inputs: {Monomer: 1}
  outputs: {Resin A hot in R-102: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 2
    uses: {Operators: 1}
- name: React Resin A R-102
  inputs: {Resin A hot in R-102: 1}
  outputs: {Resin A reacted in R-102: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-102, min_batch: 2400, max_batch: 6000, duration: 4, duty_per_mass: 0.08}
- name: Cool Resin A R-102
  inputs: {Resin A reacted in R-102: 1}
  outputs: {Resin A: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 2
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Resin A R-103
  inputs: {Monomer: 1}
  outputs: {Resin A hot in R-103: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-103
    min_batch: 4000
    max_batch: 10000
    duration: 2
    uses: {Operators: 1}
- name: React Resin A R-103
  inputs: {Resin A hot in R-103: 1}
  outputs: {Resin A reacted in R-103: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-103, min_batch: 4000, max_batch: 10000, duration: 4, duty_per_mass: 0.08}
- name: Cool Resin A R-103
  inputs: {Resin A reacted in R-103: 1}
  outputs: {Resin A: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-103
    min_batch: 4000
    max_batch: 10000
    duration: 2
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Resin B R-101
  inputs: {Monomer: 1}
  outputs: {Resin B hot in R-101: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 1.5
    uses: {Operators: 1}
- name: React Resin B R-101
  inputs: {Resin B hot in R-101: 1}
  outputs: {Resin B reacted in R-101: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-101, min_batch: 1600, max_batch: 4000, duration: 6, duty_per_mass: 0.08}
- name: Cool Resin B R-101
  inputs: {Resin B reacted in R-101: 1}
  outputs: {Resin B: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 2.5
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Resin B R-102
  inputs: {Monomer: 1}
  outputs: {Resin B hot in R-102: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 1.5
    uses: {Operators: 1}
- name: React Resin B R-102
  inputs: {Resin B hot in R-102: 1}
  outputs: {Resin B reacted in R-102: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-102, min_batch: 2400, max_batch: 6000, duration: 6, duty_per_mass: 0.08}
- name: Cool Resin B R-102
  inputs: {Resin B reacted in R-102: 1}
  outputs: {Resin B: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 2.5
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Resin B R-103
  inputs: {Monomer: 1}
  outputs: {Resin B hot in R-103: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-103
    min_batch: 4000
    max_batch: 10000
    duration: 1.5
    uses: {Operators: 1}
- name: React Resin B R-103
  inputs: {Resin B hot in R-103: 1}
  outputs: {Resin B reacted in R-103: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-103, min_batch: 4000, max_batch: 10000, duration: 6, duty_per_mass: 0.08}
- name: Cool Resin B R-103
  inputs: {Resin B reacted in R-103: 1}
  outputs: {Resin B: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-103
    min_batch: 4000
    max_batch: 10000
    duration: 2.5
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Ester C R-101
  inputs: {Monomer: 1}
  outputs: {Ester C hot in R-101: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 2
    uses: {Operators: 1}
- name: React Ester C R-101
  inputs: {Ester C hot in R-101: 1}
  outputs: {Ester C reacted in R-101: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-101, min_batch: 1600, max_batch: 4000, duration: 8, duty_per_mass: 0.08}
- name: Cool Ester C R-101
  inputs: {Ester C reacted in R-101: 1}
  outputs: {Ester C: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 3
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Ester C R-102
  inputs: {Monomer: 1}
  outputs: {Ester C hot in R-102: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 2
    uses: {Operators: 1}
- name: React Ester C R-102
  inputs: {Ester C hot in R-102: 1}
  outputs: {Ester C reacted in R-102: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-102, min_batch: 2400, max_batch: 6000, duration: 8, duty_per_mass: 0.08}
- name: Cool Ester C R-102
  inputs: {Ester C reacted in R-102: 1}
  outputs: {Ester C: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 3
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Amine D R-101
  inputs: {Monomer: 1}
  outputs: {Amine D hot in R-101: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 1
    uses: {Operators: 1}
- name: React Amine D R-101
  inputs: {Amine D hot in R-101: 1}
  outputs: {Amine D reacted in R-101: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-101, min_batch: 1600, max_batch: 4000, duration: 3, duty_per_mass: 0.08}
- name: Cool Amine D R-101
  inputs: {Amine D reacted in R-101: 1}
  outputs: {Amine D: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 1.5
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Amine D R-102
  inputs: {Monomer: 1}
  outputs: {Amine D hot in R-102: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 1
    uses: {Operators: 1}
- name: React Amine D R-102
  inputs: {Amine D hot in R-102: 1}
  outputs: {Amine D reacted in R-102: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-102, min_batch: 2400, max_batch: 6000, duration: 3, duty_per_mass: 0.08}
- name: Cool Amine D R-102
  inputs: {Amine D reacted in R-102: 1}
  outputs: {Amine D: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 1.5
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Amine D R-103
  inputs: {Monomer: 1}
  outputs: {Amine D hot in R-103: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-103
    min_batch: 4000
    max_batch: 10000
    duration: 1
    uses: {Operators: 1}
- name: React Amine D R-103
  inputs: {Amine D hot in R-103: 1}
  outputs: {Amine D reacted in R-103: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-103, min_batch: 4000, max_batch: 10000, duration: 3, duty_per_mass: 0.08}
- name: Cool Amine D R-103
  inputs: {Amine D reacted in R-103: 1}
  outputs: {Amine D: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-103
    min_batch: 4000
    max_batch: 10000
    duration: 1.5
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Polyol E R-101
  inputs: {Monomer: 1}
  outputs: {Polyol E hot in R-101: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 2.5
    uses: {Operators: 1}
- name: React Polyol E R-101
  inputs: {Polyol E hot in R-101: 1}
  outputs: {Polyol E reacted in R-101: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-101, min_batch: 1600, max_batch: 4000, duration: 5, duty_per_mass: 0.08}
- name: Cool Polyol E R-101
  inputs: {Polyol E reacted in R-101: 1}
  outputs: {Polyol E: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-101
    min_batch: 1600
    max_batch: 4000
    duration: 2
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Polyol E R-102
  inputs: {Monomer: 1}
  outputs: {Polyol E hot in R-102: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 2.5
    uses: {Operators: 1}
- name: React Polyol E R-102
  inputs: {Polyol E hot in R-102: 1}
  outputs: {Polyol E reacted in R-102: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-102, min_batch: 2400, max_batch: 6000, duration: 5, duty_per_mass: 0.08}
- name: Cool Polyol E R-102
  inputs: {Polyol E reacted in R-102: 1}
  outputs: {Polyol E: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-102
    min_batch: 2400
    max_batch: 6000
    duration: 2
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Heat Polyol E R-103
  inputs: {Monomer: 1}
  outputs: {Polyol E hot in R-103: 1}
  heating: {inlet: 25, outlet: 120, cp: 2.1}
  modes:
  - unit: R-103
    min_batch: 4000
    max_batch: 10000
    duration: 2.5
    uses: {Operators: 1}
- name: React Polyol E R-103
  inputs: {Polyol E hot in R-103: 1}
  outputs: {Polyol E reacted in R-103: 1}
  cooling: {inlet: 120, outlet: 120}
  modes:
  - {unit: R-103, min_batch: 4000, max_batch: 10000, duration: 5, duty_per_mass: 0.08}
- name: Cool Polyol E R-103
  inputs: {Polyol E reacted in R-103: 1}
  outputs: {Polyol E: 1}
  cooling: {inlet: 120, outlet: 40, cp: 2.1}
  modes:
  - unit: R-103
    min_batch: 4000
    max_batch: 10000
    duration: 2
    wash: {duration: 1}
    uses: {Operators: 1}
- name: Night shift absence
  modes:
  - unit: Dummy
    min_batch: 1
    max_batch: 1
    duration: 12
    uses: {Operators: 1}
orders:
- {material: Resin A, amount: 4000, id: SO-4500, due: 66, late_cost: 200}
- {material: Ester C, amount: 4000, id: SO-4501, due: 114, late_cost: 10}
- {material: Resin A, amount: 8000, id: SO-4502, due: 138, late_cost: 200}
- {material: Amine D, amount: 8000, id: SO-4503, due: 90, late_cost: 200}
- {material: Polyol E, amount: 4000, id: SO-4504, due: 42, late_cost: 10}
- {material: Amine D, amount: 4000, id: SO-4505, due: 90, late_cost: 200}
- {material: Resin B, amount: 8000, id: SO-4506, due: 66, late_cost: 50}
- {material: Resin A, amount: 3000, id: SO-4507, due: 90, late_cost: 200}
- {material: Polyol E, amount: 8000, id: SO-4508, due: 90, late_cost: 200}
- {material: Polyol E, amount: 3000, id: SO-4509, due: 90, late_cost: 10}
- {material: Polyol E, amount: 4000, id: SO-4510, due: 114, late_cost: 50}
- {material: Amine D, amount: 3000, id: SO-4511, due: 90, late_cost: 50}
- {material: Amine D, amount: 8000, id: SO-4512, due: 66, late_cost: 10}
- {material: Amine D, amount: 8000, id: SO-4513, due: 114, late_cost: 50}
- {material: Amine D, amount: 5000, id: SO-4514, due: 90, late_cost: 50}
- {material: Polyol E, amount: 5000, id: SO-4515, due: 90, late_cost: 10}
- {material: Ester C, amount: 3000, id: SO-4516, due: 114, late_cost: 10}
- {material: Ester C, amount: 4000, id: SO-4517, due: 138, late_cost: 50}
- {material: Polyol E, amount: 8000, id: SO-4518, due: 138, late_cost: 10}
- {material: Amine D, amount: 4000, id: SO-4519, due: 138, late_cost: 10}
- {material: Polyol E, amount: 4000, id: SO-4520, due: 138, late_cost: 200}
- {material: Ester C, amount: 2000, id: SO-4521, due: 66, late_cost: 10}
- {material: Resin A, amount: 8000, id: SO-4522, due: 138, late_cost: 10}
- {material: Polyol E, amount: 3000, id: SO-4523, due: 138, late_cost: 200}
- {material: Resin B, amount: 4000, id: SO-4524, due: 66, late_cost: 200}
heat: {steam_price: 0.06, cooling_price: 0.02, min_approach: 10, direct: true}
goal:
  max_profit: {horizon: 168}
start_time: "2027-03-08T06:00:00-06:00"
time_zone: America/Chicago
resources:
- {name: Operators, capacity: 2}
fixed_batches:
- {id: night0, task: Night shift absence, unit: Dummy, start: 12, size: 1}
- {id: night1, task: Night shift absence, unit: Dummy, start: 36, size: 1}
- {id: night2, task: Night shift absence, unit: Dummy, start: 60, size: 1}
- {id: night3, task: Night shift absence, unit: Dummy, start: 84, size: 1}
- {id: night4, task: Night shift absence, unit: Dummy, start: 108, size: 1}
- {id: night5, task: Night shift absence, unit: Dummy, start: 132, size: 1}
- {id: night6, task: Night shift absence, unit: Dummy, start: 155, size: 1}

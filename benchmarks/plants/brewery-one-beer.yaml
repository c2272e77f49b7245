name: brewery-one-beer
measures: {mass: t, energy: kWh}
materials:
- {name: Malt, initial: 30, price: 600}
- {name: Liquor, unlimited: true}
- {name: Pale sweet wort, capacity: 0, may_wait_in_unit: true}
- {name: Pale hot wort, capacity: 0}
- {name: Pale wort, capacity: 0}
- {name: Pale green, capacity: 0, may_wait_in_unit: true}
- {name: Pale bright, capacity: 0, may_wait_in_unit: true}
- {name: Pale cans, initial: 2, price: 2500}
units:
- name: Mash tun
  downtime:
  - {start: 12, end: 24, repeat_every: 24}
  - {start: 108, end: 168, repeat_every: 168}
- name: Kettle
  downtime:
  - {start: 12, end: 24, repeat_every: 24}
  - {start: 108, end: 168, repeat_every: 168}
- name: Wort chiller
  downtime:
  - {start: 12, end: 24, repeat_every: 24}
  - {start: 108, end: 168, repeat_every: 168}
- {name: FV1}
- {name: FV2}
- {name: FV3}
- {name: FV4}
- {name: FV5}
- {name: FV6}
- {name: BBT1}
- {name: BBT2}
- name: Canning line
  downtime:
  - {start: 12, end: 24, repeat_every: 24}
  - {start: 108, end: 168, repeat_every: 168}
tasks:
- name: Mash Pale
  inputs: {Malt: 0.17, Liquor: 0.83}
  outputs: {Pale sweet wort: 0.85}
  heating: {inlet: 15, outlet: 67, cp: 4}
  modes:
  - unit: Mash tun
    min_batch: 2.5
    max_batch: 5
    duration: 3
    wash:
      duration: 0.5
      contaminants:
      - {name: Soil, load: 500, max_inlet: 100, max_outlet: 1000}
- name: Boil Pale
  inputs: {Pale sweet wort: 1}
  outputs: {Pale hot wort: 0.93}
  heating: {inlet: 72, outlet: 100, cp: 4}
  modes:
  - unit: Kettle
    min_batch: 2
    max_batch: 4.4
    duration: 2
    wash:
      duration: 0.5
      contaminants:
      - {name: Soil, load: 400, max_inlet: 100, max_outlet: 1000}
- name: Chill Pale
  inputs: {Pale hot wort: 1}
  outputs: {Pale wort: 1}
  cooling: {inlet: 98, outlet: 18, cp: 4}
  modes:
  - {unit: Wort chiller, max_batch: 4.2, duration: 1}
- name: Ferment Pale
  inputs: {Pale wort: 1}
  outputs: {Pale green: 0.95}
  modes:
  - unit: FV1
    min_batch: 2
    max_batch: 4
    duration: 168
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV2
    min_batch: 2
    max_batch: 4
    duration: 168
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV3
    min_batch: 2
    max_batch: 4
    duration: 168
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV4
    min_batch: 2
    max_batch: 4
    duration: 168
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV5
    min_batch: 2
    max_batch: 4
    duration: 168
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV6
    min_batch: 2
    max_batch: 4
    duration: 168
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
- name: Carbonate Pale
  inputs: {Pale green: 1}
  outputs: {Pale bright: 0.98}
  modes:
  - unit: BBT1
    max_batch: 4
    duration: 24
    wash:
      duration: 1.5
      contaminants:
      - {name: Soil, load: 500, max_inlet: 100, max_outlet: 1000}
  - unit: BBT2
    max_batch: 4
    duration: 24
    wash:
      duration: 1.5
      contaminants:
      - {name: Soil, load: 500, max_inlet: 100, max_outlet: 1000}
- name: Can Pale
  inputs: {Pale bright: 1}
  outputs: {Pale cans: 0.98}
  modes:
  - unit: Canning line
    max_batch: 4
    duration: 0.5
    duration_per_mass: 1.2
    wash:
      duration: 1
      contaminants:
      - {name: Soil, load: 300, max_inlet: 100, max_outlet: 1000}
orders:
- {material: Pale cans, amount: 1.5, id: SO-101, due: 82}
- {material: Pale cans, amount: 3, id: SO-103, due: 274}
- {material: Pale cans, amount: 3, id: SO-107, due: 442}
heat:
  steam_price: 0.09
  cooling_price: 0.04
  min_approach: 5
  vessels:
  - {name: Hot liquor tank, cp: 4.2, min_mass: 8, max_mass: 8, min_temperature: 15, max_temperature: 85,
    start_temperature: 75}
water: {fresh_price: 2, effluent_price: 3}
goal:
  max_profit: {horizon: 504}
start_time: "2027-03-01T06:00:00+00:00"
time_zone: Europe/London

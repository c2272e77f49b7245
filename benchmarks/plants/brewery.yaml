name: brewery
measures: {mass: t, energy: kWh}
materials:
- {name: Malt, initial: 30, price: 600}
- {name: Liquor, unlimited: true}
- {name: Pils sweet wort, capacity: 0, may_wait_in_unit: true}
- {name: Pils hot wort, capacity: 0}
- {name: Pils wort, capacity: 0}
- {name: Pils green, capacity: 0, may_wait_in_unit: true}
- {name: Pils bright, capacity: 0, may_wait_in_unit: true}
- {name: Pils cans, initial: 2, price: 2500}
- {name: IPA sweet wort, capacity: 0, may_wait_in_unit: true}
- {name: IPA hot wort, capacity: 0}
- {name: IPA wort, capacity: 0}
- {name: IPA green, capacity: 0, may_wait_in_unit: true}
- {name: IPA bright, capacity: 0, may_wait_in_unit: true}
- {name: IPA cans, initial: 2, price: 2500}
- {name: Pale sweet wort, capacity: 0, may_wait_in_unit: true}
- {name: Pale hot wort, capacity: 0}
- {name: Pale wort, capacity: 0}
- {name: Pale green, capacity: 0, may_wait_in_unit: true}
- {name: Pale bright, capacity: 0, may_wait_in_unit: true}
- {name: Pale cans, initial: 2, price: 2500}
- {name: Stout sweet wort, capacity: 0, may_wait_in_unit: true}
- {name: Stout hot wort, capacity: 0}
- {name: Stout wort, capacity: 0}
- {name: Stout green, capacity: 0, may_wait_in_unit: true}
- {name: Stout bright, capacity: 0, may_wait_in_unit: true}
- {name: Stout cans, initial: 2, price: 2500}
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
- name: Mash Pils
  inputs: {Malt: 0.17, Liquor: 0.83}
  outputs: {Pils sweet wort: 0.85}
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
- name: Boil Pils
  inputs: {Pils sweet wort: 1}
  outputs: {Pils hot wort: 0.93}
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
- name: Chill Pils
  inputs: {Pils hot wort: 1}
  outputs: {Pils wort: 1}
  cooling: {inlet: 98, outlet: 18, cp: 4}
  modes:
  - {unit: Wort chiller, max_batch: 4.2, duration: 1}
- name: Ferment Pils
  inputs: {Pils wort: 1}
  outputs: {Pils green: 0.95}
  modes:
  - unit: FV1
    min_batch: 2
    max_batch: 4
    duration: 336
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV2
    min_batch: 2
    max_batch: 4
    duration: 336
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV3
    min_batch: 2
    max_batch: 4
    duration: 336
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV4
    min_batch: 2
    max_batch: 4
    duration: 336
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV5
    min_batch: 2
    max_batch: 4
    duration: 336
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV6
    min_batch: 2
    max_batch: 4
    duration: 336
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
- name: Carbonate Pils
  inputs: {Pils green: 1}
  outputs: {Pils bright: 0.98}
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
- name: Can Pils
  inputs: {Pils bright: 1}
  outputs: {Pils cans: 0.98}
  modes:
  - unit: Canning line
    max_batch: 4
    duration: 0.5
    duration_per_mass: 1.2
    wash:
      duration: 1
      contaminants:
      - {name: Soil, load: 300, max_inlet: 100, max_outlet: 1000}
- name: Mash IPA
  inputs: {Malt: 0.17, Liquor: 0.83}
  outputs: {IPA sweet wort: 0.85}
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
- name: Boil IPA
  inputs: {IPA sweet wort: 1}
  outputs: {IPA hot wort: 0.93}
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
- name: Chill IPA
  inputs: {IPA hot wort: 1}
  outputs: {IPA wort: 1}
  cooling: {inlet: 98, outlet: 18, cp: 4}
  modes:
  - {unit: Wort chiller, max_batch: 4.2, duration: 1}
- name: Ferment IPA
  inputs: {IPA wort: 1}
  outputs: {IPA green: 0.95}
  modes:
  - unit: FV1
    min_batch: 2
    max_batch: 4
    duration: 240
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV2
    min_batch: 2
    max_batch: 4
    duration: 240
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV3
    min_batch: 2
    max_batch: 4
    duration: 240
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV4
    min_batch: 2
    max_batch: 4
    duration: 240
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV5
    min_batch: 2
    max_batch: 4
    duration: 240
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV6
    min_batch: 2
    max_batch: 4
    duration: 240
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
- name: Carbonate IPA
  inputs: {IPA green: 1}
  outputs: {IPA bright: 0.98}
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
- name: Can IPA
  inputs: {IPA bright: 1}
  outputs: {IPA cans: 0.98}
  modes:
  - unit: Canning line
    max_batch: 4
    duration: 0.5
    duration_per_mass: 1.2
    wash:
      duration: 1
      contaminants:
      - {name: Soil, load: 300, max_inlet: 100, max_outlet: 1000}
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
- name: Mash Stout
  inputs: {Malt: 0.17, Liquor: 0.83}
  outputs: {Stout sweet wort: 0.85}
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
- name: Boil Stout
  inputs: {Stout sweet wort: 1}
  outputs: {Stout hot wort: 0.93}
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
- name: Chill Stout
  inputs: {Stout hot wort: 1}
  outputs: {Stout wort: 1}
  cooling: {inlet: 98, outlet: 18, cp: 4}
  modes:
  - {unit: Wort chiller, max_batch: 4.2, duration: 1}
- name: Ferment Stout
  inputs: {Stout wort: 1}
  outputs: {Stout green: 0.95}
  modes:
  - unit: FV1
    min_batch: 2
    max_batch: 4
    duration: 288
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV2
    min_batch: 2
    max_batch: 4
    duration: 288
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV3
    min_batch: 2
    max_batch: 4
    duration: 288
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV4
    min_batch: 2
    max_batch: 4
    duration: 288
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV5
    min_batch: 2
    max_batch: 4
    duration: 288
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
  - unit: FV6
    min_batch: 2
    max_batch: 4
    duration: 288
    wash:
      duration: 2
      contaminants:
      - {name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}
- name: Carbonate Stout
  inputs: {Stout green: 1}
  outputs: {Stout bright: 0.98}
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
- name: Can Stout
  inputs: {Stout bright: 1}
  outputs: {Stout cans: 0.98}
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
- {material: IPA cans, amount: 2, id: SO-102, due: 106}
- {material: Pale cans, amount: 3, id: SO-103, due: 274}
- {material: IPA cans, amount: 3, id: SO-104, due: 370}
- {material: Stout cans, amount: 4, id: SO-105, due: 418}
- {material: Pils cans, amount: 5, id: SO-106, due: 442}
- {material: Pale cans, amount: 3, id: SO-107, due: 442}
- {material: IPA cans, amount: 2, id: SO-108, due: 442}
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

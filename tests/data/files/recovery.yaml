# A made-up plant that states every field of rule 10, under awkward names.
name: Recovery
measures: {mass: t}
start_time: 2027-03-26 06:00
time_zone: Europe/Berlin
goal: {max_profit: {horizon: 3 d}}
calendars:
- {name: Spitze, open: [Mon-Fri 17:00-19:00]}
- {name: "=Tag", open: [Daily 06:00-22:00]}
materials:
- {name: Liquor, unlimited: true}
- {name: Wort, price: 300}
units: [{name: Kettle}, {name: Chiller}, {name: Vat}]
tasks:
- name: Brew
  inputs: {Liquor: 1}
  outputs: {Wort: 1}
  heating: {inlet: 15, outlet: 67, cp: 4}
  modes:
  - unit: Kettle
    max_batch: 4
    duration: 3
    wash: {duration: 1, contaminants: [{name: Öl, load: 90, max_outlet: 100}, {name: "007", load: 5, max_outlet: 50}]}
- name: Chill
  inputs: {Liquor: 1}
  outputs: {Wort: 1}
  cooling: {inlet: 98, outlet: 18, cp: 4}
  modes: [{unit: Chiller, max_batch: 4, duration: 2}]
- name: Ferment
  inputs: {Liquor: 1}
  outputs: {Wort: 1}
  steps:
  - {name: Warm, duration: 1, heating: {inlet: 8, outlet: 12, cp: 4, price: 0}}
  - {name: Hold, duration: 9, cooling: {inlet: 12, price: 0.15}, duty_per_mass: 20}
  modes: [{unit: Vat, max_batch: 4}]
heat:
  steam_price: 0.09
  cooling_price: 0.04
  min_approach: 5
  direct: true
  overlapping: true
  max_steam: 120.5
  max_cooling: 200
  tariffs:
  - {calendar: Spitze, steam_price: 0.25, cooling_price: 0}
  - {calendar: "=Tag", cooling_price: 0.06}
  vessels:
  - {name: Store, cp: 4.2, max_mass: 8, min_temperature: 15, max_temperature: 85, start_temperature: 75,
     partial_exchange: true, loss_rate: 0.005, ambient: 18.5, cost_per_mass_hour: 0.02}
water:
  fresh_price: 2
  tanks: [{name: Used, capacity: 3}, {name: "+Clean", capacity: 2}]
  regenerators:
  - name: Filter, fine
    from_tank: Used
    to_tank: "+Clean"
    rate: 0.5
    removal: {Öl: 0.95, "007": 1/4}
    cost_per_mass: 1.5
    min_amount: 0.25
    max_amount: 1.75
    running: {start: 2027-03-26 05:30, amount: 1.5, outlet: {Öl: 4.5, "007": 0}}
  - {name: "2", from_tank: "+Clean", to_tank: "+Clean", rate: 4, removal: {"007": 1}}
fixed_batches:
- {id: b1, task: Brew, unit: Kettle, start: -1, size: 4, partner_batch: b2}
- {id: b2, task: Chill, unit: Chiller, start: -0.5, size: 3}
- {id: b3, task: Ferment, unit: Vat, start: -2, size: 2, had_partner: true}
- {id: b5, task: Brew, unit: Kettle, start: 9, size: 4, frozen: true}
history:
  next_id: 8
  elapsed: 24
  postponed: [b4, b7]
  closed_orders: [{id: SO-1, material: Beer, amount: 2, due: -3}]

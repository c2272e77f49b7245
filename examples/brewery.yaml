# Three weeks of a brewery: day shifts, fermenters held for 7 to 14 days, bright tanks that feed the
# canning line, wort that heats the mash through a tank, and filtered wash water. Its figures are made up.
name: Brewery
measures: {mass: t, energy: kWh}
start_time: 2027-03-01 06:00
time_zone: Europe/London
goal: {max_profit: {horizon: 3 weeks}}
calendars:
- {name: Day shift, open: [Mon-Fri 06:00-18:00]}
resources:
- {name: Cleaning set, capacity: 1}
units:
- {name: Mash tun, calendar: Day shift}
- {name: Kettle, calendar: Day shift}
- {name: Wort chiller, calendar: Day shift}
- {name: FV1, group: Fermenters}
- {name: FV2, group: Fermenters}
- {name: FV3, group: Fermenters}
- {name: FV4, group: Fermenters}
- {name: FV5, group: Fermenters}
- {name: FV6, group: Fermenters}
- {name: BBT1, group: Bright tanks}
- {name: BBT2, group: Bright tanks}
- {name: Canning line, calendar: Day shift}
materials:
- {name: Malt, initial: 30, price: 600}
- {name: Liquor, unlimited: true}
- {name: Pils sweet wort, capacity: 0, may_wait_in_unit: true, max_wait: 2 h}
- {name: Pils hot wort, capacity: 0}
- {name: Pils wort, capacity: 0}
- {name: Pils green, capacity: 0, may_wait_in_unit: true}
- {name: Pils bright, capacity: 0, may_wait_in_unit: true, feeds_from_unit: true, max_wait: 5 d}
- {name: Pils cans, price: 2500, initial: 2}
- {name: IPA sweet wort, capacity: 0, may_wait_in_unit: true, max_wait: 2 h}
- {name: IPA hot wort, capacity: 0}
- {name: IPA wort, capacity: 0}
- {name: IPA green, capacity: 0, may_wait_in_unit: true}
- {name: IPA bright, capacity: 0, may_wait_in_unit: true, feeds_from_unit: true, max_wait: 5 d}
- {name: IPA cans, price: 2500, initial: 2}
- {name: Pale sweet wort, capacity: 0, may_wait_in_unit: true, max_wait: 2 h}
- {name: Pale hot wort, capacity: 0}
- {name: Pale wort, capacity: 0}
- {name: Pale green, capacity: 0, may_wait_in_unit: true}
- {name: Pale bright, capacity: 0, may_wait_in_unit: true, feeds_from_unit: true, max_wait: 5 d}
- {name: Pale cans, price: 2500, initial: 2}
- {name: Stout sweet wort, capacity: 0, may_wait_in_unit: true, max_wait: 2 h}
- {name: Stout hot wort, capacity: 0}
- {name: Stout wort, capacity: 0}
- {name: Stout green, capacity: 0, may_wait_in_unit: true}
- {name: Stout bright, capacity: 0, may_wait_in_unit: true, feeds_from_unit: true, max_wait: 5 d}
- {name: Stout cans, price: 2500, initial: 2}
tasks:
- {name: Mash Pils, inputs: {Malt: 0.17, Liquor: 0.83}, outputs: {Pils sweet wort: 0.85}, heating: {inlet: 15, outlet: 67, cp: 4},
   modes: [&mash {unit: Mash tun, min_batch: 2.5, max_batch: 5, duration: 3 h,
     wash: {duration: 30 min, contaminants: [{name: Soil, load: 500, max_inlet: 100, max_outlet: 1000}]}}]}
- {name: Boil Pils, inputs: {Pils sweet wort: 1}, outputs: {Pils hot wort: 0.93}, heating: {inlet: 72, outlet: 100, cp: 4},
   modes: [&boil {unit: Kettle, min_batch: 2, max_batch: 4.4, duration: 2 h,
     wash: {duration: 30 min, contaminants: [{name: Soil, load: 400, max_inlet: 100, max_outlet: 1000}]}}]}
- {name: Chill Pils, inputs: {Pils hot wort: 1}, outputs: {Pils wort: 1}, cooling: {inlet: 98, outlet: 18, cp: 4},
   modes: [&chill {unit: Wort chiller, max_batch: 4.2, duration: 1 h}]}
- {name: Ferment Pils, inputs: {Pils wort: 1}, outputs: {Pils green: 0.95},
   modes: [{unit: Fermenters, min_batch: 2, max_batch: 4, duration: 14 d,
     wash: &fermenter {duration: 2 h, uses: {Cleaning set: 1}, contaminants: [{name: Soil, load: 900, max_inlet: 100, max_outlet: 1000}]}}]}
- {name: Carbonate Pils, inputs: {Pils green: 1}, outputs: {Pils bright: 0.98},
   modes: [&carbonate {unit: Bright tanks, max_batch: 4, duration: 24 h,
     wash: {duration: 90 min, uses: {Cleaning set: 1}, contaminants: [{name: Soil, load: 500, max_inlet: 100, max_outlet: 1000}]}}]}
- {name: Can Pils, inputs: {Pils bright: 1}, outputs: {Pils cans: 0.98},
   modes: [&can {unit: Canning line, max_batch: 4, duration: 30 min, duration_per_mass: 1.2,
     wash: {duration: 1 h, contaminants: [{name: Soil, load: 300, max_inlet: 100, max_outlet: 1000}]}}]}
- {name: Mash IPA, inputs: {Malt: 0.17, Liquor: 0.83}, outputs: {IPA sweet wort: 0.85}, heating: {inlet: 15, outlet: 67, cp: 4},
   modes: [*mash]}
- {name: Boil IPA, inputs: {IPA sweet wort: 1}, outputs: {IPA hot wort: 0.93}, heating: {inlet: 72, outlet: 100, cp: 4},
   modes: [*boil]}
- {name: Chill IPA, inputs: {IPA hot wort: 1}, outputs: {IPA wort: 1}, cooling: {inlet: 98, outlet: 18, cp: 4},
   modes: [*chill]}
- {name: Ferment IPA, inputs: {IPA wort: 1}, outputs: {IPA green: 0.95},
   modes: [{unit: Fermenters, min_batch: 2, max_batch: 4, duration: 10 d, wash: *fermenter}]}
- {name: Carbonate IPA, inputs: {IPA green: 1}, outputs: {IPA bright: 0.98},
   modes: [*carbonate]}
- {name: Can IPA, inputs: {IPA bright: 1}, outputs: {IPA cans: 0.98},
   modes: [*can]}
- {name: Mash Pale, inputs: {Malt: 0.17, Liquor: 0.83}, outputs: {Pale sweet wort: 0.85}, heating: {inlet: 15, outlet: 67, cp: 4},
   modes: [*mash]}
- {name: Boil Pale, inputs: {Pale sweet wort: 1}, outputs: {Pale hot wort: 0.93}, heating: {inlet: 72, outlet: 100, cp: 4},
   modes: [*boil]}
- {name: Chill Pale, inputs: {Pale hot wort: 1}, outputs: {Pale wort: 1}, cooling: {inlet: 98, outlet: 18, cp: 4},
   modes: [*chill]}
- {name: Ferment Pale, inputs: {Pale wort: 1}, outputs: {Pale green: 0.95},
   modes: [{unit: Fermenters, min_batch: 2, max_batch: 4, duration: 7 d, wash: *fermenter}]}
- {name: Carbonate Pale, inputs: {Pale green: 1}, outputs: {Pale bright: 0.98},
   modes: [*carbonate]}
- {name: Can Pale, inputs: {Pale bright: 1}, outputs: {Pale cans: 0.98},
   modes: [*can]}
- {name: Mash Stout, inputs: {Malt: 0.17, Liquor: 0.83}, outputs: {Stout sweet wort: 0.85}, heating: {inlet: 15, outlet: 67, cp: 4},
   modes: [*mash]}
- {name: Boil Stout, inputs: {Stout sweet wort: 1}, outputs: {Stout hot wort: 0.93}, heating: {inlet: 72, outlet: 100, cp: 4},
   modes: [*boil]}
- {name: Chill Stout, inputs: {Stout hot wort: 1}, outputs: {Stout wort: 1}, cooling: {inlet: 98, outlet: 18, cp: 4},
   modes: [*chill]}
- {name: Ferment Stout, inputs: {Stout wort: 1}, outputs: {Stout green: 0.95},
   modes: [{unit: Fermenters, min_batch: 2, max_batch: 4, duration: 12 d, wash: *fermenter}]}
- {name: Carbonate Stout, inputs: {Stout green: 1}, outputs: {Stout bright: 0.98},
   modes: [*carbonate]}
- {name: Can Stout, inputs: {Stout bright: 1}, outputs: {Stout cans: 0.98},
   modes: [*can]}
heat:
  steam_price: 0.09
  cooling_price: 0.04
  min_approach: 5
  vessels:
  - {name: Hot liquor tank, cp: 4.2, min_mass: 8, max_mass: 8, min_temperature: 15, max_temperature: 85, start_temperature: 75,
     partial_exchange: true, loss_rate: 0.003}
water:
  fresh_price: 2
  effluent_price: 3
  tanks: [{name: Used water, capacity: 3}, {name: Filtered water, capacity: 3}]
  regenerators: [{name: Filter, from_tank: Used water, to_tank: Filtered water, rate: 0.5, removal: {Soil: 0.95}, cost_per_mass: 1}]
orders:
- {id: SO-101, material: Pale cans, amount: 1.5, due: 2027-03-04 16:00, labels: {Channel: Retail}}
- {id: SO-102, material: IPA cans, amount: 2, due: 2027-03-05 16:00, labels: {Channel: Pubs}}
- {id: SO-103, material: Pale cans, amount: 3, due: 2027-03-12 16:00, labels: {Channel: Export}}
- {id: SO-104, material: IPA cans, amount: 3, due: 2027-03-16 16:00, labels: {Channel: Retail}}
- {id: SO-105, material: Stout cans, amount: 4, due: 2027-03-18 16:00, labels: {Channel: Pubs}}
- {id: SO-106, material: Pils cans, amount: 5, due: 2027-03-19 16:00, labels: {Channel: Export}}
- {id: SO-107, material: Pale cans, amount: 3, due: 2027-03-19 16:00, labels: {Channel: Retail}}
- {id: SO-108, material: IPA cans, amount: 2, due: 2027-03-19 16:00, labels: {Channel: Pubs}}

name: kondili-12h-storage
measures: {mass: kg, energy: kWh}
materials:
- {name: FeedA, unlimited: true}
- {name: FeedB, unlimited: true}
- {name: FeedC, unlimited: true}
- {name: HotA, capacity: 100}
- {name: IntAB, capacity: 200}
- {name: IntBC, capacity: 150}
- {name: ImpureE, capacity: 200}
- {name: Product1, price: 100}
- {name: Product2, price: 100}
units:
- {name: Heater}
- {name: Reactor1}
- {name: Reactor2}
- {name: Still}
tasks:
- name: Heating
  inputs: {FeedA: 1}
  outputs: {HotA: 1}
  modes:
  - {unit: Heater, max_batch: 100, duration: 1}
- name: Reaction1
  inputs: {FeedB: 0.5, FeedC: 0.5}
  outputs: {IntBC: 1}
  cooling: {inlet: 100, outlet: 100}
  modes:
  - unit: Reactor1
    min_batch: 10
    max_batch: 50
    duration: 2
    duty: 60
    wash:
      duration: 0.25
      contaminants:
      - {name: C1, load: 4, max_inlet: 500, max_outlet: 1000}
      - {name: C2, load: 80, max_inlet: 500, max_outlet: 900}
      - {name: C3, load: 10, max_inlet: 2300, max_outlet: 3000}
  - unit: Reactor2
    min_batch: 16
    max_batch: 80
    duration: 2
    duty: 60
    wash:
      duration: 0.3
      contaminants:
      - {name: C1, load: 15, max_inlet: 50, max_outlet: 100}
      - {name: C2, load: 24, max_inlet: 200, max_outlet: 1000}
      - {name: C3, load: 358, max_inlet: 50, max_outlet: 12000}
- name: Reaction2
  inputs: {HotA: 0.4, IntBC: 0.6}
  outputs: {Product1: 0.4, IntAB: 0.6}
  heating: {inlet: 60, outlet: 60}
  modes:
  - unit: Reactor1
    min_batch: 10
    max_batch: 50
    duration: 2
    duty: 80
    wash:
      duration: 0.5
      contaminants:
      - {name: C1, load: 28.5, max_inlet: 10, max_outlet: 200}
      - {name: C2, load: 7.5, max_inlet: 50, max_outlet: 100}
      - {name: C3, load: 135, max_inlet: 300, max_outlet: 1200}
  - unit: Reactor2
    min_batch: 16
    max_batch: 80
    duration: 2
    duty: 80
    wash:
      duration: 0.25
      contaminants:
      - {name: C1, load: 9, max_inlet: 30, max_outlet: 75}
      - {name: C2, load: 2, max_inlet: 100, max_outlet: 200}
      - {name: C3, load: 16, max_inlet: 200, max_outlet: 1000}
- name: Reaction3
  inputs: {FeedC: 0.2, IntAB: 0.8}
  outputs: {ImpureE: 1}
  cooling: {inlet: 140, outlet: 140}
  modes:
  - unit: Reactor1
    min_batch: 10
    max_batch: 50
    duration: 1
    duty: 70
    wash:
      duration: 0.25
      contaminants:
      - {name: C1, load: 15, max_inlet: 150, max_outlet: 300}
      - {name: C2, load: 80, max_inlet: 200, max_outlet: 1000}
      - {name: C3, load: 85, max_inlet: 350, max_outlet: 1200}
  - unit: Reactor2
    min_batch: 16
    max_batch: 80
    duration: 1
    duty: 70
    wash:
      duration: 0.25
      contaminants:
      - {name: C1, load: 22.5, max_inlet: 300, max_outlet: 2000}
      - {name: C2, load: 45, max_inlet: 600, max_outlet: 1500}
      - {name: C3, load: 36.5, max_inlet: 1500, max_outlet: 2500}
- name: Separation
  inputs: {ImpureE: 1}
  outputs: {Product2: 0.9, IntAB: 0.1}
  ready_after: {Product2: 1}
  modes:
  - {unit: Still, max_batch: 200, duration: 2}
heat:
  steam_price: 10
  cooling_price: 2
  min_approach: 10
  direct: true
  any_rate: true
  vessels:
  - {name: Vessel, cp: 4.2, min_mass: 1000, max_mass: 3000, min_temperature: 20, max_temperature: 180,
    free_start: true}
water:
  fresh_price: 2
  effluent_price: 3
  reuse: true
  tanks:
  - {name: Tank, capacity: 200}
goal:
  max_profit: {horizon: 12}

name: kettle
measures: {mass: kg, energy: kWh}
materials:
- {name: Feed, unlimited: true}
- {name: Jam, price: 3}
units:
- {name: Kettle}
tasks:
- name: Boil
  inputs: {Feed: 1}
  outputs: {Jam: 1}
  modes:
  - {unit: Kettle, max_batch: 10, duration: 2}
orders:
- {material: Jam, amount: 1000}
goal:
  max_profit: {horizon: 4}

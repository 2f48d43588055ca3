extends: ../reference.yaml
description: A given fleet. Which plants earn their costs?

thermal:
  nuclear: {new_units: 0}
  coal: {new_units: 0}
  ccgt: {new_units: 10}
  ocgt: {new_units: 54}

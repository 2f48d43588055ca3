extends: ../reference.yaml
description: The reference system with no reserves held. The difference in cost is what they cost.

constraints:
  primary_reserve: false
  secondary_up_reserve: false
  secondary_down_reserve: false
  tertiary_reserve: false

"""The Emergency Steering Function, types (a) and (b) of UN R79 2.3.4.3. The `lane_keep` node runs it."""

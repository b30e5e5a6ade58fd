Model status
Optimal

# Primal solution values
Feasible
Objective 52.25
Objective_bound 52.25
MIP_rel_gap 0
# Columns -4 sparse
x1 1 1
x5 1 5
a_rather_long_name(3,4) 1 7
flow 2.5 8

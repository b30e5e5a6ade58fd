Model status
Optimal

# Primal solution values
Feasible
Objective 42.25
Objective_bound 42.25
MIP_rel_gap 0
# Columns -4 sparse
x1 1 1
x4 1 4
a_rather_long_name(3,4) 1 7
flow 2.5 8

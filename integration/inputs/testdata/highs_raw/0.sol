Model status
Optimal

# Primal solution values
Feasible
Objective 42.25
Objective_bound 42.25
MIP_rel_gap 0
# Columns 9
x0 0
x1 1
x2 0
x3 0
x4 1
x5 0
x6 0
a_rather_long_name(3,4) 1
flow 2.5
# Rows 2
cap 20
one 1

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None

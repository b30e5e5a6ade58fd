Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1           -0               Integer     x0
        1                   0            1            1               Integer     x1
        2                   0            1           -0               Integer     x2
        3                   0            1           -0               Integer     x3
        4                   0            1            1               Integer     x4
        5                   0            1           -0               Integer     x5
        6                   0            1           -0               Integer     x6
        7                   0            1            1               Integer     a_rather_long_name(3,4)
        8                   0          2.5          2.5               Continuous  flow
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf           20           20               cap
        1                -inf            1            1               one

Model status: Optimal

Objective value: 42.25
Objective bound: 42.25
MIP rel gap: 0%

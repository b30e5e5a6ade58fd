Optimal - objective value 42.25000000
      0 cap                                  20                      -0
      1 one                                   1                      -0
      0 x0                                    0                      13
      1 x1                                    1                      14
      2 x2                                    0                       2
      3 x3                                    0                       9
      4 x4                                    1                      17
      5 x5                                    0                      16
      6 x6                                    0                      13
      7 a_rather_long_name(3,4)               1                      10
      8 flow                                2.5                     0.5

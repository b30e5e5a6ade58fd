Optimal - objective value 52.25000000
      0 cap                                  20                      -0
      1 one                                   1                      -0
      0 x0                                    0                       5
      1 x1                                    1                      19
      2 x2                                    0                       3
      3 x3                                    0                       9
      4 x4                                    0                       4
      5 x5                                    1                      16
      6 x6                                    0                      15
      7 a_rather_long_name(3,4)               1                      16
      8 flow                                2.5                     0.5

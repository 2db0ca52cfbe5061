* An invented blend: the least cost of oats and maize that gives enough protein and energy.
NAME feed blend
ROWS
 N  cost
 G  protein
 G  energy
COLUMNS
    oats   cost  20   protein  5
    oats   energy 4
    maize  cost  30   protein  3
    maize  energy 7
RHS
    need   protein  200   energy  240
ENDATA

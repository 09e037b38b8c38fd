* A bakery's day: how many trays of each good earn the most from the flour, butter, oven time and
* hands that it has, with at least 10 trays of bread on order.
NAME          BAKERY
OBJSENSE
    MAX
ROWS
 N  profit
 L  flour
 L  butter
 L  oven
 L  hands
COLUMNS
    bread      profit  18   flour   6
    bread      oven    40   hands   15
    croissant  profit  42   flour   3
    croissant  butter  2    oven    20
    croissant  hands   45
    tart       profit  35   flour   2
    tart       butter  1    oven    35
    tart       hands   40
RHS
    stock      flour   150  butter  30
    stock      oven    1200 hands   1200
BOUNDS
 LO order      bread   10
 UP shelf      tart    12
ENDATA

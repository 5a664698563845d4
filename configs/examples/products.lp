\ A production plan. The profit of each make_ column is predicted, so its coefficient here is
\ ignored. The cost of opening the second line is known, and kept.
Maximize
 profit: 0 make_chairs + 0 make_tables + 0 make_desks + 0 make_shelves - 6 second_line
Subject To
 labour: 2 make_chairs + 5 make_tables + 4 make_desks + 3 make_shelves - 4 second_line <= 6
 finishing: make_chairs + 2 make_tables + 3 make_desks + make_shelves <= 5
Bounds
 make_chairs <= 2
Binary
 second_line
End

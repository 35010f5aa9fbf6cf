"""Update rules, goods and the selection condition, written once for every kind of matrix."""

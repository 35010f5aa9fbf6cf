"""Seeded random family files."""

import itertools


def random_description(draw):
    sets = {
        "s": draw.choice(["m", "m + 1", "2"]),
        "t": draw.choice(["n", "n - 1", "m*n", "2*n - 1"]),
    }
    shapes = [[], ["s"], ["t"], ["s", "t"], ["s", "s"]]
    vertices = {f"v{k}": draw.choice(shapes) for k in range(draw.randint(1, 3))}
    lines = ["[parameters]\nm = { min = 1 }\nn = { min = 1 }\nw = { positive = true }\n[sets]"]
    lines += [f'{name} = "{size}"' for name, size in sets.items()] + ["[vertices]"]
    lines += [f"{name} = {own}" for name, own in vertices.items()]
    for kinds in itertools.combinations_with_replacement(vertices, 2):
        weight = draw.choice(["1", "1", "w", "1/2", "n - 1"])
        for _ in range(draw.randint(0, 2)):
            letters = [[s + draw.choice("12") for s in vertices[kind]] for kind in kinds]
            ends = [f"{kind}[{', '.join(own)}]" for kind, own in zip(kinds, letters)]
            lines.append(f'[[edges]]\nbetween = {ends}\nweight = "{weight}"')
            if {"s1", "s2"} <= {*letters[0], *letters[1]} and draw.random() < 0.5:
                lines.append('distinct = [["s1", "s2"]]')
    return "\n".join(lines)

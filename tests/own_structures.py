"""Structures that are none of the built-in ones, as a user would tabulate them."""

from itertools import product


def space_grid(bays=3, width=3.0, depth=1.5):
    """A double-layer grid of tubular trusses, pinned around its top layer. Gives the texts of its two tables."""
    top, bottom = list(product(range(bays + 1), repeat=2)), list(product(range(bays), repeat=2))
    nodes = ["node,x,y,z,support,mass,fz (kN)"]
    nodes += [
        f"T{i}_{j},{i * width},{j * width},{depth},{'pinned' * bool({i, j} & {0, bays})},2000,-20" for i, j in top
    ]
    nodes += [f"B{i}_{j},{(i + 0.5) * width},{(j + 0.5) * width},0,,100," for i, j in bottom]
    lines = [
        (f"{layer}{i}_{j}", f"{layer}{i + di}_{j + dj}", group)
        for layer, places, group in (("T", top, "top"), ("B", bottom, "bottom"))
        for (i, j), (di, dj) in product(places, ((1, 0), (0, 1)))
        if max(i + di, j + dj) <= places[-1][0]
    ]
    lines += [(f"B{i}_{j}", f"T{i + di}_{j + dj}", "web") for i, j in bottom for di, dj in product((0, 1), repeat=2)]
    members = ["member,start,end,kind,group,diameter (mm),thickness (mm),E (GPa),yield stress (MPa),hardening"]
    members += [f"{n},{start},{end},truss,{group},48,3,206,235,0.01" for n, (start, end, group) in enumerate(lines, 1)]
    return "\n".join(nodes) + "\n", "\n".join(members) + "\n"


def cable_net(cables=3, spacing=4.0):
    """A flat net, in which each straight cable is one fabricated length."""
    edge, inner = cables + 1, range(1, cables + 1)
    places = [(i, j) for i, j in product(range(edge + 1), repeat=2) if i in inner or j in inner]
    nodes = ["node,x,y,z,support,mass"]
    nodes += [
        f"{i}.{j},{i * spacing},{j * spacing},0,{'pinned' * (i not in inner or j not in inner)},10" for i, j in places
    ]
    members = ["member,start,end,kind,group,cable,area (mm2),elastic_modulus,prestress (kN)"]
    for line, k in product(inner, range(edge)):
        members.append(f"x{line}-{k},{k}.{line},{k + 1}.{line},cable,along x,x{line},500,160e9,200")
        members.append(f"y{line}-{k},{line}.{k},{line}.{k + 1},cable,along y,y{line},500,160e9,200")
    return "\n".join(nodes) + "\n", "\n".join(members) + "\n"

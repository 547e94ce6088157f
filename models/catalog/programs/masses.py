"""The mass that a file takes from its loads."""

from collections import defaultdict

from models.catalog.programs.member_loads import end_shares
from models.catalog.programs.source import Bar, BarLoad, Joint, JointLoad, LoadMass, Source
from models.catalog.programs.vectors import ZERO, Vector, plus, times


def add_masses_of_loads(source: Source) -> None:
    """A uniform load becomes a mass along its member, and any other goes to the joints. A net uplift has no mass."""
    by_case = defaultdict(list)
    for rule in source.load_masses:
        by_case[rule.case].append(rule)

    def rules_for(load: JointLoad | BarLoad) -> list[LoadMass]:
        return [rule for rule in by_case.get(load.case, ()) if rule.tables is None or load.place.table in rule.tables]

    at_joints: dict[Joint, Vector] = defaultdict(lambda: ZERO)
    along_bars: dict[Bar, float] = defaultdict(float)

    def add(joint: Joint, force: Vector, rule: LoadMass) -> None:
        at_joints[joint] = plus(at_joints[joint], times(-force[2] * rule.factor / rule.gravity, rule.along))

    for on_joint in source.joint_loads:
        for rule in rules_for(on_joint):
            add(on_joint.joint, on_joint.force, rule)
    for load in source.bar_loads:
        for rule in rules_for(load):
            if load.is_uniform and all(rule.along):
                along_bars[load.bar] -= load.at_start[2] * rule.factor / rule.gravity
                continue
            for joint, force in zip((load.bar.start, load.bar.end), end_shares(load), strict=True):
                add(joint, force, rule)
    for joint, (x, y, z) in at_joints.items():
        joint.mass = plus(joint.mass, (max(x, 0.0), max(y, 0.0), max(z, 0.0)))
    for bar, mass in along_bars.items():
        bar.line_mass += max(mass, 0.0)

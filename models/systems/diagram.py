"""As much of a structure as fits in a drawing."""

from collections.abc import Mapping

from failfit.models.systems.compiling import Key, key_of
from failfit.models.systems.results import Diagram, Edge, Node
from failfit.models.systems.structures import BLOCKS, Gate, inputs_first

MAX_NODES, MAX_DEPTH, MAX_INPUTS = 32, 5, 12


def _parts(gate: Gate) -> int:
    return sum(each.kind == "part" for each in inputs_first(gate))


def diagram_of(root: Gate, probabilities: Mapping[Key, float]) -> Diagram:
    """Breadth first. A gate is opened once, and only while there is room for its inputs."""
    shown, edges, opened = [(root, 0)], list[Edge](), set()
    for number, (gate, depth) in enumerate(shown):
        inputs = gate.inputs[:MAX_INPUTS]
        if gate not in opened and depth < MAX_DEPTH and len(shown) + len(inputs) <= MAX_NODES:
            opened.add(gate)
            edges += [Edge(number, len(shown) + index) for index in range(len(inputs))]
            shown += [(entry, depth + 1) for entry in inputs]
    nodes = tuple(
        Node(number, gate.kind, gate.name, gate.count, len(gate.inputs), _parts(gate), probabilities.get(key_of(gate)))
        for number, (gate, _) in enumerate(shown)
    )
    # The `or` that a common cause puts round a component is drawn as well in blocks, as a series.
    blocks = all(gate.kind in ("part", *BLOCKS) or gate.place.startswith("components.") for gate, _ in shown)
    return Diagram("blocks" if blocks else "fault_tree", nodes, tuple(edges))

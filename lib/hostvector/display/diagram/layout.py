"""Decide where the boxes, arrows and labels of a diagram go."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, permutations

from .grid import Cell, Crowded, Rect, Sheet, steps

Size = tuple[int, int]  # half a width and half a height, in cells
STUB = 7  # the length of an arrow from or to the outside world
DETOURS_FROM = 7  # the slack from which a detour is better than spreading the boxes further


class TooManyDashes(Crowded):
    """There is room for the flows alone."""


@dataclass(frozen=True)
class Arrow:
    source: str | None
    target: str | None
    infection: bool
    infectors: tuple[str, ...]
    text: str
    size: Size


def arrange(
    populations: Sequence[Sequence[str]],
    infected: Sequence[str],
    sizes: Mapping[str, Size],
    arrows: Sequence[Arrow],
    dashed: bool,
) -> "Layout":
    """The tightest layout in which nothing collides."""
    rows = [_lanes(names, infected, arrows) for names in _ordered(populations, arrows)]
    failure = Crowded()
    for slack in (0, 2, 4, 7, 11, 16, 24, 36):
        try:
            layout = Layout(rows, sizes, arrows, slack)
            failure = TooManyDashes()
            for arrow in arrows if dashed else ():
                for name in arrow.infectors:
                    layout.point(layout.boxes[name], arrow)
        except Crowded:
            continue
        return layout
    raise failure


def _ordered(
    populations: Sequence[Sequence[str]], arrows: Sequence[Arrow]
) -> Sequence[Sequence[str]]:
    """Populations that infect each other become neighbours."""

    def distance(order: Sequence[Sequence[str]]) -> int:
        row = {name: i for i, names in enumerate(order) for name in names}
        return sum(abs(row[name] - row[str(a.target)]) for a in arrows for name in a.infectors)

    return min(permutations(populations), key=distance) if len(populations) < 7 else populations


def _lanes(
    names: Sequence[str], infected: Sequence[str], arrows: Sequence[Arrow]
) -> dict[str, Cell]:
    """Each compartment's (column, lane): after all that lead to it, branches side by side."""
    inner = [a for a in arrows if a.source in names and a.target in names]
    inner.sort(key=lambda arrow: not arrow.infection)
    at_risk = {a.source for a in inner if a.infection} - {*infected}
    born = {a.target for a in arrows if a.source is None}
    seen: list[str] = []
    order: list[str] = []

    def visit(name: str) -> None:
        if name not in seen:
            seen.append(name)
            for arrow in inner:
                if arrow.source == name:
                    visit(str(arrow.target))
            order.insert(0, name)

    for name in sorted(names, key=lambda name: (name not in born, name not in at_risk)):
        visit(name)
    column: dict[str, int] = {}
    for name in order:
        # The vaccinated stand under the susceptible, so that both face the infection.
        earlier = [a.source for a in inner if a.target == name and a.source in column]
        column[name] = max((column[s] + (not {s, name} <= at_risk) for s in earlier), default=0)
    places: dict[str, tuple[int, int]] = {}
    for name in sorted(seen, key=column.__getitem__):
        feeders = [places[a.source][1] for a in inner if a.target == name and a.source in places]
        lane = min(feeders, default=0)
        while (column[name], lane) in places.values():
            lane += 1
        places[name] = column[name], lane
    return places


class Layout:
    """`boxes` by compartment, `paths` and `labels` by arrow, and the dashed `influences`."""

    def __init__(
        self,
        rows: Sequence[Mapping[str, tuple[int, int]]],
        sizes: Mapping[str, Size],
        arrows: Sequence[Arrow],
        slack: int,
    ) -> None:
        self.boxes: dict[str, Rect] = {}
        self.paths: dict[Arrow, list[Cell]] = {}
        self.labels: dict[Arrow, Rect] = {}
        self.influences: list[list[Cell]] = []
        self.stub = STUB + slack // 2
        self.tries = 1 if slack < DETOURS_FROM else 6
        place = {name: (i, *at) for i, row in enumerate(rows) for name, at in row.items()}
        straight: dict[tuple[str, str], Arrow] = {}
        for arrow in sorted(arrows, key=lambda arrow: not arrow.infection):
            if arrow.source and arrow.target:
                row, column, lane = place[arrow.source]
                if place[arrow.target] == (row, column + 1, lane):
                    straight.setdefault((arrow.source, arrow.target), arrow)
        self._place_boxes(place, sizes, arrows, slack)
        for (source, target), arrow in straight.items():
            self._join(arrow, self.boxes[source], self.boxes[target])
        for arrow in sorted(arrows, key=lambda arrow: arrow.source is None):
            if not (arrow.source and arrow.target):
                self._attach(arrow)
        for arrow in sorted(arrows, key=self._span):
            if arrow not in self.paths:
                self._route(arrow)

    def _place_boxes(
        self,
        place: Mapping[str, tuple[int, int, int]],
        sizes: Mapping[str, Size],
        arrows: Sequence[Arrow],
        slack: int,
    ) -> None:
        columns = range(1 + max(column for _, column, _ in place.values()))
        widths = [max(sizes[n][0] for n in place if place[n][1] == c) for c in columns]
        gaps = [11 for _ in columns]
        for arrow in arrows:
            start, end = (
                place.get(name or "", (0, -9))[1] for name in (arrow.source, arrow.target)
            )
            if start >= 0 and end == start + 1:
                gaps[start] = max(gaps[start], 2 * arrow.size[0] + 4 + 2 * arrow.infection)
            elif end < 0:
                gaps[start] = max(gaps[start], 2 * (arrow.size[0] - widths[start]) + 5)
        margin = 20 + 2 * max((max(arrow.size) for arrow in arrows), default=0) + 2 * slack
        across = (a + gap + b + slack for (a, b), gap in zip(pairwise(widths), gaps, strict=False))
        xs = list(accumulate(across, initial=margin + widths[0]))
        lanes = sorted({(row, lane) for row, _, lane in place.values()}, reverse=True)
        up = ((22 if a[0] == b[0] else 27) + slack for a, b in pairwise(lanes))
        ys = dict(zip(lanes, accumulate(up, initial=margin), strict=True))
        self.sheet = Sheet(xs[-1] + widths[-1] + margin, max(ys.values()) + margin)
        self.stacked = set()
        for name, (row, column, lane) in place.items():
            self.boxes[name] = Rect(xs[column], ys[row, lane], widths[column], sizes[name][1])
            self.sheet.fill(self.boxes[name], 1)
            if (row, column, lane + 1) in place.values() and not lane:
                self.stacked.add(name)

    def _span(self, arrow: Arrow) -> int:
        ends = [self.boxes[name] for name in (arrow.source, arrow.target) if name]
        return abs(ends[0].x - ends[-1].x) + abs(ends[0].y - ends[-1].y)

    def _add(self, arrow: Arrow, path: list[Cell], spots: Iterable[Cell]) -> bool:
        """Draw the arrow with its label on the first free spot, if there is one."""
        own = [(x, y) for x, y, _ in steps(path)]
        for x, y in spots:
            label = Rect(x, y, *arrow.size)
            if self.sheet.is_free(label) and not any(label.nearest(c) == c for c in own):
                self.paths[arrow], self.labels[arrow] = path, label
                self.sheet.ink(path)
                self.sheet.fill(label)
                return True
        return False

    def _join(self, arrow: Arrow, source: Rect, target: Rect) -> None:
        path = [(source.x + source.w, source.y), (target.x - target.w, target.y)]
        # The label keeps off the side from which the dashed lines come.
        above = [self.boxes[name].y > source.y for name in arrow.infectors]
        if not self._add(arrow, path, _beside(path, arrow.size, -1 if above and all(above) else 1)):
            raise Crowded

    def _attach(self, arrow: Arrow) -> None:
        """Births come from the left or from above, and deaths go down, where there is room."""
        name = str(arrow.source or arrow.target)
        box, (w, h) = self.boxes[name], arrow.size
        down, up, left, right = (0, -1), (0, 1), (-1, 0), (1, 0)
        sides = [down, up, right, left] if arrow.source else [left, up, down, right]
        if name in self.stacked:
            sides.sort(key=down.__eq__)
        length = self.stub + 3 * bool(arrow.infectors)
        for shift, (dx, dy) in [(s, side) for s in (0, 3, -3) for side in sides]:
            x, y = box.x + dx * box.w + shift * dy, box.y + dy * box.h + shift * dx
            tip = x + dx * length, y + dy * length
            path = [(x, y), tip] if arrow.source else [tip, (x, y)]
            clear = steps([(x + 2 * dx, y + 2 * dy), tip])
            if not all(self.sheet.is_free(Rect(u, v, abs(dy), abs(dx))) for u, v, _ in clear):
                continue
            spots = [(tip[0] + dx * (w + 1), tip[1] + dy * (h + 1))]
            # Between two rows a label at the tip would stand in the way of the dashed lines.
            inward = any((other.y - box.y) * dy > 0 for other in self.boxes.values())
            spots.insert(not inward, (x + w + 1, y + dy * max(length - 3, h + 2)))
            if self._add(arrow, path, spots if dy else spots[:1]):
                return
        raise Crowded

    def _route(self, arrow: Arrow) -> None:
        source, target = self.boxes[str(arrow.source)], self.boxes[str(arrow.target)]
        starts = source.ports()
        if source.y == target.y == max(box.y for box in self.boxes.values()):
            # Over the top row there is nothing to cross.
            starts = {port: cost + 20 * (port[1] < source.y) for port, cost in starts.items()}
        for _ in range(self.tries):
            path = self.sheet.route(starts, target.ports())
            path = _straightened([source.nearest(path[0]), *path, target.nearest(path[-1])])
            outward = 1 if sum(y for _, y in path) / len(path) > max(source.y, target.y) else -1
            if self._add(arrow, path, _beside(path, arrow.size, outward)):
                return
            for x, y, _ in steps(path):  # no room for its label here, so try another way
                self.sheet.toll[Rect(x, y, 2, 2).cells()] += 1
        raise Crowded

    def point(self, box: Rect, arrow: Arrow) -> None:
        """A dashed line from an infected compartment, which meets the arrow at a right angle."""
        along = steps(self.paths[arrow])
        ends, meets = {}, {}
        for i, (x, y, axis) in list(enumerate(along))[2:-3]:
            for side in (-3, 3):
                port = x + side * axis, y + side * (1 - axis), 1 - axis
                last = steps([port[:2], (x, y)])
                if not any(self.sheet.solid[u, v] for u, v, _ in last):
                    tolls = sum(self.sheet.toll[cell] for cell in last)
                    ends[port], meets[port[:2]] = tolls + 3 * abs(i - len(along) / 2), (x, y)
        # A line that set out right beside its own arrow would be too short to read.
        starts = {
            p: cost for p, cost in box.ports().items() if self.sheet.is_free(Rect(*p[:2], 1, 0))
        }
        path = self.sheet.route({p: cost + 15 * (1 - p[2]) for p, cost in starts.items()}, ends)
        path = _straightened([box.nearest(path[0]), *path, meets[path[-1]]])
        self.sheet.ink(path)
        self.influences.append(path)


def _straightened(path: Sequence[Cell]) -> list[Cell]:
    """The ends and the corners."""
    path = list(dict.fromkeys(path))
    triples = zip(path, path[1:], path[2:], strict=False)
    return [path[0], *(b for a, b, c in triples if a[0] != c[0] and a[1] != c[1]), path[-1]]


def _beside(path: Sequence[Cell], size: Size, first_side: int) -> Iterator[Cell]:
    """Spots for a label, from the middle of the longest leg outwards."""
    for leg in sorted((steps(pair) for pair in pairwise(path)), key=len, reverse=True):
        middle = (len(leg) - 1) / 2
        for i in sorted(range(1, len(leg) - 1), key=lambda i: abs(i - middle)):
            x, y, axis = leg[i]
            for side in (first_side, -first_side):
                yield x + side * axis * (size[0] + 1), y + side * (1 - axis) * (size[1] + 1)

"""Every determinate truss of up to six joints that carries a load at midspan, ranked.

The load hangs level with the two bearings, and nothing may reach below them. Forces in such a
truss do not depend on its areas, so each bar is fully stressed and only the joints move. The
solver then designs the winner again. The figure goes to the folder given, or to outputs/.
"""

import sys
from itertools import permutations
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import plotting
from scipy.optimize import minimize

import rkopt as rk
from rkopt import configure
from rkopt.formulas import trusses

SPAN, LOAD, STRESS = 12.0, 300e3, 150e6
GIVEN = np.array([[0, 0], [1, 0], [0.5, 0]])  # the pin, the roller and the load, in spans
MOST_JOINTS = 6  # 7 is possible, and takes many times as long
MICHELL = np.pi / 2  # the least volume of any truss above the bearings, in units of P l/σ


class Truss(NamedTuple):
    volume: float
    """In units of P l/σ."""
    joints: np.ndarray
    bars: np.ndarray


def candidates(count: int) -> list[np.ndarray]:
    """Each way to stand a layout on the given joints, less mirror images and idle joints."""
    found = set()
    for layout in map(np.array, trusses.layouts(count)):
        valence = np.bincount(layout.ravel())
        for given in permutations(range(count), 3):
            free = [joint for joint in range(count) if joint not in given]
            if given[0] < given[1] and valence[free].min() > 2:  # on two bars it carries nothing
                orders = (
                    [*bearings, given[2], *rest]
                    for bearings in permutations(given[:2])
                    for rest in permutations(free)
                )
                renamed = (np.sort(np.argsort(order)[layout]).tolist() for order in orders)
                found.add(min(tuple(sorted(map(tuple, bars))) for bars in renamed))
    return [bars for bars in map(np.array, sorted(found)) if fits(bars)]


def fits(bars: np.ndarray) -> bool:
    """Rigid although the given joints are in line, and with work for every bar."""
    free = np.random.default_rng(0).random((bars.max() + 1 - len(GIVEN), 2))
    joints = np.vstack([GIVEN, free])
    return not trusses.mechanisms(joints, bars) and np.abs(forces(joints, bars)).min() > 1e-9


def forces(joints: np.ndarray, bars: np.ndarray) -> jax.Array:
    return trusses.bar_forces(joints, bars, np.outer(np.arange(len(joints)) == 2, [0, -1]))


@jax.jit
@jax.value_and_grad
def volume(free: jax.Array, bars: jax.Array) -> jax.Array:
    joints = jnp.vstack([GIVEN, free.reshape(-1, 2)])
    lengths = jnp.linalg.norm(joints[bars[:, 0]] - joints[bars[:, 1]], axis=1)
    return lengths @ jnp.hypot(forces(joints, bars), 1e-4)  # rounded where a force changes sign


def lightest(bars: np.ndarray, effort: int) -> Truss:
    """From the best few of many random geometries, as mechanisms part one valley from the next."""
    size = 2 * (bars.max() + 1 - len(GIVEN))
    tried = np.random.default_rng(0).uniform(0.02, 0.98, (25 * effort, size))
    starts = tried[np.argsort([float(volume(free, bars)[0]) for free in tried])[:effort]]
    search = {"args": (bars,), "jac": True, "bounds": [(0.02, 0.98)] * size, "method": "SLSQP"}
    search["options"] = {"maxiter": 15 * effort}
    found = [minimize(lambda *given: jax.device_get(volume(*given)), x, **search) for x in starts]
    # A search may end on a mechanism, whose volume is no number.
    places = [*(each.x for each in found), starts[0]]
    volumes = [float(volume(free, bars)[0]) for free in places]
    best = np.nanargmin(volumes)
    return Truss(volumes[best], np.vstack([GIVEN, places[best].reshape(-1, 2)]), bars)


def ranked(count: int) -> list[Truss]:
    """A brief search for each, and a thorough one for the best dozen."""
    by_volume = attrgetter("volume")
    brief = sorted((lightest(bars, 1) for bars in candidates(count)), key=by_volume)
    thorough = [min(truss, lightest(truss.bars, 4), key=by_volume) for truss in brief[:12]]
    return sorted(thorough + brief[12:], key=by_volume)


def as_frame(truss: Truss) -> rk.Model:
    """With all areas free, and each free joint allowed a tenth of the span either way."""
    joints = {
        str(k): tuple(x if k < len(GIVEN) else rk.Free(x - SPAN / 10, x + SPAN / 10) for x in place)
        for k, place in enumerate(SPAN * truss.joints)
    }
    bar = rk.Bar(area=rk.Free(1e-5, 1e-2))
    members = {f"{a}-{b}": rk.Member(from_=str(a), to=str(b), section=bar) for a, b in truss.bars}
    return rk.Model(
        structure=rk.Frame(joints=joints, supports={"0": "pinned", "1": "roller"}, members=members),
        material=rk.Material(modulus=210e9),
        loads={"load": rk.Point(joint="2", force=(0.0, -LOAD))},
        limits=rk.Limits(compression=STRESS, tension=STRESS),
    )


@plotting.styled()
def picture(rankings: dict[int, list[Truss]]) -> bytes:
    figure, axes = plotting.panels([1.0, 1.1], len(rankings), gap=0.45, across=0.25)
    for (count, ranking), top, bottom in zip(
        rankings.items(), axes, axes[len(rankings) :], strict=False
    ):
        best = ranking[0]
        for bar, force in zip(best.bars, forces(best.joints, best.bars).tolist(), strict=True):
            colour = plotting.ORANGE if force > 0 else plotting.BLUE
            top.plot(*best.joints[bar].T, "-", color=colour, linewidth=0.4 + 3 * abs(force))
        top.plot(*best.joints.T, "o", color=plotting.INK, markersize=2.5, linestyle="none")
        top.set(title=f"{count} joints: {best.volume:.3f} Pl/σ", aspect="equal", ylim=(-0.05, 0.6))
        top.set_axis_off()
        volumes = [truss.volume for truss in ranking]
        bottom.plot(np.arange(len(ranking)) + 1, volumes, "o", markersize=2.5, linestyle="none")
        bottom.axhline(MICHELL, **plotting.LIMIT)
        bottom.set(xlabel="Rank", xticks=sorted({1, len(ranking)}), ylim=(1.5, 2.1))
        bottom.tick_params(labelleft=count == min(rankings))
    axes[len(rankings)].set_ylabel("Volume (Pl/σ)")
    return plotting.png(figure)


def main(folder: Path) -> None:
    rankings = {}
    print("| Joints | Layouts | Ways that fit | Lightest (Pl/σ) | Heaviest |\n" + "|---" * 5 + "|")
    for count in range(4, MOST_JOINTS + 1):
        ranking = rankings[count] = ranked(count)
        first = ", ".join(f"{truss.volume:.3f}" for truss in ranking[:3])
        cells = (
            count,
            len(trusses.layouts(count)),
            len(ranking),
            first,
            f"{ranking[-1].volume:.3f}",
        )
        print("|", " | ".join(map(str, cells)), "|")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "truss_layouts.png").write_bytes(picture(rankings))
    result = rk.optimise(as_frame(rankings[MOST_JOINTS][0]))
    print(
        f"Solver, on the winner: {result.status}, {result.volume * STRESS / LOAD / SPAN:.3f} Pl/σ"
    )


if __name__ == "__main__":
    configure()
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs"))

"""One cross-section under a list of forces."""

from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check, stress_check
from rkopt.model.limits import Limit
from rkopt.model.model import Method, Model
from rkopt.model.outline import Outline
from rkopt.model.solution import Assessment, Response
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError, Record, units_of
from rkopt.parameters.units import Force, Moment
from rkopt.sections.checks import CrackedStress, Reinforced
from rkopt.sections.elastic import Kern, cracked_stresses
from rkopt.sections.material import Material
from rkopt.sections.shapes import Bar, Generic, Properties, Section
from rkopt.sections.stack import Stack
from rkopt.sections.ultimate import Regime, capacity, interaction_curve
from rkopt.structures import section_rules
from rkopt.structures.legacy import Legacy

Demand: TypeAlias = tuple[Force, Moment] | tuple[Force, Moment, Force]


class SectionResponse(Response):
    """In SI. Arrays run over the demands. Stresses and strains are positive in tension."""

    names: tuple[str, ...]
    forces: Any
    """[3, demands]: N, V and M."""
    properties: Any
    kern: Any
    stress: Any
    """[2, demands]: in the top and bottom faces of the uncracked section."""
    cracked: Any = None
    """By the n-method, if there is a check `cracked_stress`."""
    failure: Any = None
    """As each demand grows in proportion, if there is a check `oengo` or `eurocode2`."""
    curve: Any = None
    """The N-M curve of that check."""
    laws: Any = None
    safety: Any = 1.0
    covered: tuple[bool, ...] = ()
    """The demands that this check covers."""
    serving: tuple[bool, ...] = ()
    """Those that have limits on their stresses; all, if none has."""

    def forces_table(self) -> dict[str, Any]:
        return {
            "load": np.array(self.names),
            **dict(zip("NVM", np.asarray(self.forces), strict=True)),
        }

    def units(self) -> dict[str, str]:
        lengths = dict.fromkeys(("centroid_below_top", "kern_above", "kern_below"), "m")
        return dict(zip(Properties._fields, ("m^2", "m^4", "m^3", "m^3"), strict=False)) | lengths

    def summary(self) -> dict[str, Any]:
        own = {name: getattr(self.properties, name) for name in Properties._fields[:4]}
        own |= {"centroid_below_top": self.properties.top}
        own |= {f"kern_{side}": value for side, value in self.kern._asdict().items()}
        demands: dict[str, Any] = {name: {} for name in self.names}
        for k, entry in enumerate(demands.values()):
            entry["uncracked"] = dict(
                zip(("top", "bottom"), map(float, self.stress[:, k]), strict=True)
            )
            if self.cracked is not None:
                entry["cracked"] = {n: v[k].item() for n, v in self.cracked._asdict().items()}
            if self.failure is not None and self.covered[k]:
                entry["failure"] = {n: v[k].item() for n, v in self.failure._asdict().items()}
                entry["failure"]["regime"] = Regime(self.failure.regime[k]).name.lower()
        return {"section": {name: float(value) for name, value in own.items()}, "demands": demands}


class CrossSection(Legacy):
    """One section, which must carry each of several forces. Quantities are per metre of length."""

    kind = "section"
    buckles = False
    section: Section
    forces: tuple[Demand, ...] | dict[str, Demand]
    """Each [N, M] or [N, M, V], already factored, about the centroid of the outline. N is
    positive in tension and M when sagging. Limits list their names, or their places from 1, as
    `combinations`."""

    def _demands(self) -> dict[str, Any]:
        if isinstance(self.forces, dict):
            return dict(self.forces)
        return {str(k + 1): self.forces[k] for k in range(len(self.forces))}

    def validate(self) -> None:
        if not len(self.forces):
            raise InputError("forces", "list one or more pairs [N, M]")
        for name, demand in self._demands().items():
            if np.shape(demand) not in ((2,), (3,)):
                raise InputError("forces", f"entry {name} must be [N, M] or [N, M, V]")
        for name in units_of(self.section):
            if isinstance(getattr(self.section, name), Record):
                raise InputError(
                    f"section.{name}", "is one number: there is no member to vary along"
                )
        if isinstance(self.section, Bar | Generic):
            raise InputError(
                "section.kind", f"a {self.section.kind} section has no outline to design"
            )

    def validate_in(self, model: Model) -> None:
        unused = {
            "loads": model.loads,
            "combinations": model.combinations,
            "materials": model.materials,
            "limits.buckling": model.limits.buckling is not None,
            "analysis": vars(model.analysis) != vars(Method()),
        }
        for prefix, limit in _limits(model):
            unused[f"limits.{prefix}displacement"] = limit.displacement is not None
            unused |= {f"limits.{prefix}{n}": getattr(limit, n, ()) for n in ("members", "joints")}
            for name in limit.combinations:
                check_name(
                    f"limits.{prefix}combinations", name, self._demands(), "entry of `forces`"
                )
        for key in (key for key, given in unused.items() if given):
            raise InputError(key, "has no meaning for one section under its `structure.forces`")
        for name, material in model.all_materials().items():
            if self.section.is_reinforced() and material.modulus is None:
                raise InputError(f"{name}.modulus", "is missing, but the section has steel in it")
            if isinstance(material.modulus, Record):
                raise InputError(
                    f"{name}.modulus", "is one number: there is no member to vary along"
                )
        if self.section.is_reinforced() and model.reinforcement is None:
            raise InputError("reinforcement", "is missing, but the section has steel in it")
        section_rules.validate(model, self._uses(model))

    def _uses(self, model: Model) -> list[section_rules.Use]:
        return [
            section_rules.Use(
                f"limits.{prefix}check", limit.check, "section", self.section, "material"
            )
            for prefix, limit in _limits(model)
            if limit.check is not None and limit.check.probes
        ]

    def default_segments(self, model: Model) -> int:
        return 1

    def _covered(self, limit: Limit) -> np.ndarray:
        return np.array([name in (limit.combinations or [name]) for name in self._demands()])

    def _applied(self) -> Any:
        """[3, demands]: N, V and M."""
        rows = [(d[0], d[2] if len(d) > 2 else 0.0, d[1]) for d in self._demands().values()]
        return jnp.array(rows, dtype=float).T

    def _properties(self, model: Model) -> Properties:
        if model.reinforcement is None or not self.section.is_reinforced():
            return self.section.properties()
        return self.section.properties(
            model.reinforcement.stated("modulus") / model.material.stated("modulus")
        )

    def _edge_stress(self, model: Model) -> Any:
        own, (normal, _, moment) = self._properties(model), self._applied()
        moment += normal * (self.section.properties().top - own.top)
        return normal / own.area + jnp.stack(
            [-moment / own.modulus_top, moment / own.modulus_bottom]
        )

    def _assess(self, model: Model, mesh: Mesh) -> Assessment:
        checks: dict[str, Check] = {}
        for prefix, limit in _limits(model):
            checks |= {prefix + name: check for name, check in self._checks(model, limit).items()}
        if fit := self.section.fit_ratios():
            checks["fit"] = Check(utilisation=jnp.array(fit))
        own = self.section.properties()
        volumes = {"material": own.gross_area - own.steel_area}
        if model.reinforcement is not None:
            volumes["reinforcement"] = own.steel_area
        return Assessment(volumes, checks)

    def _checks(self, model: Model, limit: Limit) -> dict[str, Check]:
        """Each utilisation is [faces or signs, demands, 1]."""
        covered, checks = self._covered(limit), {}
        names = tuple(name for name, on in zip(self._demands(), covered, strict=True) if on)
        place: dict[str, Any] = {
            "members": names
            if isinstance(self.forces, dict)
            else tuple(f"entry {n}" for n in names)
        }
        stress = self._edge_stress(model)[:, covered, None]
        if limit.tension is not None:
            checks["tension"] = stress_check(stress, limit.tension, limit.compression, **place)
        if limit.compression is not None:
            checks["compression"] = stress_check(-stress, limit.compression, limit.tension, **place)
        if (check := limit.check) is not None and check.probes:
            stack, steel = Stack.of(self.section), model.reinforcement or Material()
            linked = np.array(getattr(self.section, "stirrups", None) is not None)
            section = Reinforced(stack, model.material, steel, linked)
            applied = self._applied()[:, None, covered, None]
            forces = {name: applied.repeat(len(p), axis=1) for name, p in check.probes.items()}
            for name, found in check.utilisation(section, forces).items():
                checks[name] = Check(utilisation=found, **check.measure(name, section), **place)
            checks |= {n: Check(utilisation=u[None]) for n, u in check.detailing(section).items()}
        return checks

    def _respond(self, model: Model, mesh: Mesh) -> SectionResponse:
        own, (normal, _, moment) = self._properties(model), self._applied()
        found: dict[str, Any] = {}
        materials = (model.material, model.reinforcement or Material())
        serving = np.zeros(len(normal), bool)
        for _, limit in _limits(model)[::-1]:
            if isinstance(limit.check, CrackedStress) or set(limit.given()) - {"check"}:
                serving |= self._covered(limit)
            if isinstance(check := limit.check, CrackedStress):
                found["cracked"] = cracked_stresses(
                    self.section, normal, moment, check._ratio(*materials)
                )
            elif check is not None and (laws := check.laws(*materials)) is not None:
                found["failure"] = capacity(self.section, laws, normal, moment)
                found["curve"] = interaction_curve(self.section, laws)
                found["safety"] = getattr(check, "safety", 1.0)
                found |= {"laws": laws, "covered": tuple(self._covered(limit).tolist())}
        return SectionResponse(
            names=tuple(self._demands()), forces=self._applied(), properties=own,
            kern=Kern.of(own), stress=self._edge_stress(model),
            serving=tuple((serving | ~serving.any()).tolist()), **found,
        )  # fmt: skip

    def _outline(self, model: Model, mesh: Mesh) -> Outline:
        own = self._properties(model)
        columns = {"x": 0.0, "y": 0.0, "area": own.gross_area, "inertia": own.inertia}
        columns |= {name: getattr(self.section, name) for name in units_of(self.section)}
        columns = {name: size for name, size in columns.items() if size is not None}
        return Outline(
            members=("section",), columns=jax.tree.map(lambda v: jnp.full((1, 1), v), columns)
        )

    def _not_checked(self, model: Model) -> list[str]:
        left = section_rules.not_checked(self._uses(model), ["section"])
        if left[0] == "torsion" and all(len(demand) < 3 for demand in self._demands().values()):
            left.insert(0, "shear: no V was given")
        return [
            *left,
            "whatever depends on the member: deflection, buckling and second-order moments",
            "bending about the other axis, fatigue, fire, detailing and durability",
        ]

    def _warnings(self, model: Model) -> list[str]:
        limited = [self._covered(limit) for _, limit in _limits(model) if limit.given()]
        idle = np.array(list(self._demands()))[~np.any(limited, axis=0)] if limited else ()
        return [f"No limit covers the forces `{name}`." for name in idle]


def _limits(model: Model) -> list[tuple[str, Limit]]:
    """Each set of limits, after the prefix of its checks."""
    return [("", model.limits), *((f"parts.{name}.", p) for name, p in model.limits.parts.items())]

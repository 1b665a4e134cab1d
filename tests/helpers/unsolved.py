"""Unsolved receivers and their materials, written in srlife's layout with no srlife."""

import h5py
import numpy as np

from srlife_ceramics.core.settings.solving import Solving
from srlife_ceramics.receiver.problem import Problem

R, T, H = 20.0, 2.0, 1000.0
K, DIFFUSIVITY, E, ALPHA, NU, FILM = 0.05, 50_000.0, 400e3, 5e-6, 0.2, 0.01
AREA = np.pi * (R**2 - (R - T) ** 2)
TIMES = (0.0, 1.0)
HALF_COSINE = np.maximum(np.cos(np.arange(72) * np.pi / 36), 0)


def _condition(kind, values, times, shape):
    return {"type": kind, "times": np.array(times, float), "data": np.broadcast_to(values, shape)}


def _grid(kind, values, times):
    values = np.array(values, float, ndmin=3)
    return _condition(
        kind, values, times, (len(times), max(values.shape[1], 4), max(values.shape[2], 2))
    )


def flux(values, times=TIMES):
    """`values` broadcast to (time, angle, height), as for `held`."""
    return _grid("HeatFlux", values, times)


def held(values, times=TIMES):
    return _grid("FixedTemp", values, times)


def sunlit(peak=0.5, times=TIMES):
    """`peak` broadcasts to (time, height)."""
    return flux(np.array(peak, float, ndmin=2)[:, None] * HALF_COSINE[:, None], times)


def fluid(values=800.0, times=TIMES):
    values = np.array(values, float, ndmin=2)
    return _condition("Convective", values, times, (len(times), max(values.shape[1], 2)))


def filmed(kelvin=800.0, film=FILM):
    return {
        "type": "FilmCoefficientConvective",
        "fluid_T": np.full(2, kelvin),
        "film": np.full(2, film),
    }


def tube(inner=None, outer=None, pressure=None, times=TIMES, dimension=3, **attributes):
    sizes = {"r": R, "t": T, "h": H, "nr": 6, "nt": 36, "nz": 5, "T0": 300.0} | attributes
    slices = {"plane": sizes["h"] / 2} if dimension < 3 else {}
    slices |= {"angle": 0.0} if dimension == 1 else {}
    return {"abstraction": f"{dimension}D"} | slices | sizes, times, inner, outer, pressure


def save(path, tubes, manifold="disconnect", joined="disconnect", paths=()):
    """`tubes` is one, or several by (panel, name). A path is (panels, kg/h, inlet)."""
    tubes = tubes if isinstance(tubes, dict) else {("0", "0"): tubes}
    with h5py.File(path, "w") as file:
        for (panel, name), (attributes, times, inner, outer, pressure) in tubes.items():
            group = file.create_group(f"panels/{panel}/tubes/{name}")
            file[f"panels/{panel}"].attrs["stiffness"] = manifold
            group.attrs.update(attributes)
            group["times"] = times = np.array(times, float)
            for key in ("results", "quadrature_results"):
                group.create_group(key)
            for side, condition, depth in (("inner_bc", inner, 1), ("outer_bc", outer, 0)):
                if condition is None:
                    continue
                wall = group.create_group(side)
                wall.update({k: v for k, v in condition.items() if k != "type"})
                shape = np.shape(condition.get("data", (0, 0)))
                wall.attrs.update(type=condition["type"], nt=shape[-2:][0], nz=shape[-1])
                wall.attrs.update(r=attributes["r"] - depth * attributes["t"], h=attributes["h"])
            if pressure is not None:
                group["pressure_bc/times"] = times
                group["pressure_bc/data"] = np.broadcast_to(pressure, times.shape).astype(float)
        file.attrs.update(period=times[-1], days=1, stiffness=joined)
        for number, (panels, flow, inlet) in enumerate(paths):
            group = file.create_group(f"flowpaths/{number}")
            group["panels"], group["times"] = list(panels), times
            for key, values in (("mass_flow", flow), ("inlet_temp", inlet)):
                group[key] = np.broadcast_to(values, times.shape).astype(float)
    return path


def constants(folder, k=K, youngs=E, alpha=ALPHA, nu=NU, film=FILM):
    """The keywords for a solid and a film that do not change with temperature."""
    bodies = {
        "thermal": (
            "ConstantThermalMaterial",
            f"<name>x</name><k>{k}</k><alpha>{DIFFUSIVITY}</alpha>",
        ),
        "fluid": ("ConstantFluidMaterial", f"<default>{film}</default>"),
        "elastic": (
            "SmallStrainElasticity",
            f'<elastic type="IsotropicLinearElasticModel"><m1>{youngs}</m1>'
            f"<m1_type>youngs</m1_type><m2>{nu}</m2><m2_type>poissons</m2_type></elastic>"
            f"<alpha>{alpha}</alpha>",
        ),
    }
    for role, (kind, body) in bodies.items():
        (folder / f"{role}.xml").write_text(f'<models><only type="{kind}">{body}</only></models>')
    return {role: folder / f"{role}.xml" for role in bodies}


def solution(path, **choices):
    return Problem.load(path, Solving(**choices), None).solve(10.7, False)[0][0]


def at(solved, radii, angles=(0,), height=H / 2):
    """By name, a solved tube's fields as (time, radius, angle)."""
    runs = solved.setup.sections(solved.bank, solved.grids.ring, np.array([height]))
    radii, angles, found = np.array(radii, float), np.array(angles, float), []
    for steps, sections in runs:
        fields = sections.at(radii, angles)
        loads = solved.loads_at(np.array([height]))[steps, :, 0]
        e, kx, ky = np.einsum("ijs,sj->is", sections.compliance, loads)
        lever = np.outer(np.cos(angles), kx) + np.outer(np.sin(angles), ky)
        fields[5] += fields[1] * (e + radii[:, None, None] * lever)
        found.append(fields)
    names = "temperature", "youngs", "radial", "hoop", "shear", "axial"
    return dict(zip(names, np.moveaxis(np.concatenate(found, axis=-1), -1, 1), strict=True))

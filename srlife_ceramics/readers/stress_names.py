"""Which of a finite-element file's variables are the components of its stress."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.settings import ReadOptions
from ..core.stress.history import Field
from ..core.stress.tensors import COMPONENTS
from ..core.types import Array
from .tables.headings import squeezed
from .variables import named

#: A cylindrical tensor is stored with r as x, the axis as y and the hoop direction as z.
CYLINDRICAL = ("rr", "zz", "tt", "tz", "rt", "rz")
_AXISYMMETRIC = ("rr", "zz", "tt", "rz")
ORDERS = {
    "ParaView": "xx,yy,zz,xy,yz,xz",
    "Abaqus": "xx,yy,zz,xy,xz,yz",
    "Voigt": "xx,yy,zz,yz,xz,xy",
    "MFEM": "xx,xy,xz,yy,yz,zz",
}
_SIGMA, _TAU = "\N{GREEK SMALL LETTER SIGMA}", "\N{GREEK SMALL LETTER TAU}"
#: Code_Aster writes SIXX, and a sigma is often typed or transcribed as o.
_STRESS_WORD = rf"stress|sigma|sig|tau|{_SIGMA}|{_TAU}|si|s|t|o"
_IS_STRESS = rf"stress|sigm|sief|^solid\d?s(gp)?$|^({_STRESS_WORD})*$"
_NOT_CAUCHY = r"strain|dev|back|piola|pk[12]|rate"
#: A tensor's name is plain if it says no more than "stress" and where that is stored.
_PLAIN = rf"({_STRESS_WORD}|es|cauchy|tensor|nod(al|e)|elem(ent(al)?)?|cell|mean|avg|average)*"
_PART_OF_IT = r"init|resid|therm|old|prev|pre(?=stress)|extra|incr|error|visc|effective"
#: How Ansys's reader names each result set that it exports, in ParaView's order.
_ANSYS = r"nodalstress(es)?\d+"
_PAIR = r"[xyz]{2}|[123]{2}|rr|tt|rz|zr|rt|tr|tz|zt"

#: For each component, the variables that hold it: two where both halves of the tensor are stored.
Tensor: TypeAlias = dict[str, list[str]]
#: A list is the parts of an array, whose order is not yet known.
_Candidate: TypeAlias = Tensor | list[str]


def find_tensors(
    place: str, sources: Mapping[str, Sequence[str]], options: ReadOptions
) -> dict[str, Tensor]:
    """Find the variables that hold the stress. Of several tensors, take the one named plainly.

    Args:
        place: The file, with which a message starts.
        sources: The names of the variables at each location, such as elements and nodes, with
            the preferred location first.
        options: The user's choices of columns, component order and axisymmetry.

    Returns:
        For each location that has the whole tensor, the variables of each component.

    Raises:
        InputError: Components are missing, their order is unknown, or several tensors qualify.
    """
    everything = list(dict.fromkeys(name for names in sources.values() for name in names))
    given = {
        role: [named(place, name, everything)]
        for role, name in options.columns.items()
        if _pair(role)
    }
    taken = {name for (name,) in given.values()}
    complete: dict[str, dict[str, _Candidate]] = {}
    for where, names in sources.items():
        found = _candidates(names, given, options) if taken <= set(names) else {}
        if whole := {key: each for key, each in found.items() if not _missing(each, options)}:
            complete[where] = whole
    if not complete:
        candidates = _candidates(everything, given, options).values()
        if not (missing := min((_missing(each, options) for each in candidates), key=len)):
            raise InputError(
                f"{place}: some stresses are by element and some by node. Export all one way."
            )
        hint = " For an axisymmetric model, give --axisymmetric." * (missing == ["yz", "xz"])
        raise InputError(
            f"{place}: stress components are missing: {', '.join(missing)}.{hint} Export them, or "
            f"name them as in --columns {missing[0]}=NAME or --columns stress=PREFIX. The file "
            f"has: {', '.join(filter(None, everything)) or 'no names'}."
        )

    families = list(dict.fromkeys(key for found in complete.values() for key in found))
    wanted = families if len(families) == 1 else [f for f in families if re.fullmatch(_PLAIN, f)]
    chosen = {}
    for where, found in complete.items():
        keys = ["stress"] if "stress" in found else [key for key in found if key in wanted]
        if len(keys) > 1 or not wanted:
            raise InputError(
                f"{place}: there are several stress tensors ({', '.join(families)}). "
                f"Choose one, as in --columns stress={families[0]}"
            )
        if keys:
            chosen[where] = keys[0], found[keys[0]]
    # An array of unknown order is skipped, not refused, if a preferred location has the stress.
    best = next(iter(chosen))
    return {
        where: _ordered(place, key, each, options) if isinstance(each, list) else each
        for where, (key, each) in chosen.items()
        if where == best or not isinstance(each, list) or options.component_order
    }


def stress_warnings(
    place: str, tensor: Tensor, options: ReadOptions, hoop: Field | None
) -> Iterator[CodedWarning]:
    """Yield the warnings on the chosen stresses. `hoop` is an axisymmetric model's."""
    name = tensor["zz"][0]
    family, component = _split(name)
    if re.search(_PART_OF_IT, family):
        yield CodedWarning(
            "partial-stress",
            f"{place}: the stress was read from {name} and so on. Check that it is the whole "
            "stress.",
        )
    if options.component_order and (not isinstance(component, int) or "zz" in options.columns):
        yield CodedWarning(
            "no-effect",
            f"{place}: --component-order has no effect on {name} and the other stresses, whose "
            "components are known by name.",
        )
    if hoop is not None and not any(hoop[i : i + 1, :].any() for i in range(hoop.shape[0])):
        yield CodedWarning(
            "no-hoop-stress",
            f"{place}: the hoop stress is zero throughout, as in a plane model or a 2D tensor "
            "padded with zeros. If so, the risk is wrong: export an axisymmetric model with "
            "its hoop stress.",
        )


def split_point(name: str) -> tuple[str, int] | None:
    """Split a name at an integration point, "stress_xx_3", into ("stress_xx", 3)."""
    match = re.fullmatch(rf"(.*(?:{_PAIR}))_(?:ip|qp|gp|pt)?_?(\d+)", name, re.IGNORECASE)
    return (match[1], int(match[2])) if match and isinstance(_split(match[1])[1], str) else None


def is_cylindrical(tensor: Tensor) -> bool:
    """Return whether the components are radial, axial and hoop ones."""
    return all(component in tensor for component in _AXISYMMETRIC)


def read_tensor(place: str, tensor: Tensor, read: Callable[[str], Array]) -> list[Array]:
    """Return the six components in our order, with zeros for shears that are not stored."""
    found = {key: [read(name) for name in names] for key, names in tensor.items()}
    size = max(np.nanmax(np.abs(copies[0]), initial=0) for copies in found.values())
    for key, (first, *others) in found.items():
        if any((np.abs(other - first) > 1e-4 * size).any() for other in others):
            raise InputError(
                f"{place}: {' and '.join(tensor[key])} should both be the {key} stress, but they "
                "differ. Export the symmetric Cauchy stress, or name each component with --columns."
            )
    return [
        found[key][0] if key in found else np.zeros_like(found["zz"][0])
        for key in (CYLINDRICAL if is_cylindrical(tensor) else COMPONENTS)
    ]


def _candidates(names: Iterable[str], given: Tensor, options: ReadOptions) -> dict[str, _Candidate]:
    """Return the names that look like stresses, grouped by the tensor that they belong to."""
    if not _missing(given, options):
        return {"": given}
    wanted = options.columns.get("stress")
    families: dict[str, Tensor] = defaultdict(dict)
    numbered: dict[str, dict[int, str]] = defaultdict(dict)
    for name in names:
        family, component = _split(name)
        # Normal and shear components often differ in their letter: sigma_xx, tau_xy.
        short = "s" if re.fullmatch(rf"(?!stress)({_STRESS_WORD})+", family) else family
        is_stress = re.search(_IS_STRESS, family) and not re.search(_NOT_CAUCHY, family)
        is_wanted = squeezed(wanted) in (family, short) if wanted else is_stress
        if component is None or not is_wanted or [name] in given.values():
            continue
        if isinstance(component, int):
            numbered[family][component] = name
        else:
            key = family if wanted and squeezed(wanted) != "s" else short
            families[key].setdefault(component, []).append(name)
    found: dict[str, _Candidate] = {key: tensor | given for key, tensor in families.items()}
    for family, parts in numbered.items():
        if len(parts) in (4, 6, 9) and _missing(found.get(family, {}), options):
            found[family] = [parts[i] for i in sorted(parts)]
    return found or {"": given}


def _split(name: str) -> tuple[str, str | int | None]:
    """Return the name of a variable's tensor, and its component or its index in an array."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z]{2}\b)", "_", name).casefold()
    text = re.sub(r"theta|\N{GREEK SMALL LETTER THETA}", "t", text).replace("hoop", "tt")
    # ParaView joins xx, xy and xz into a vector "x", and numbers its parts.
    if match := re.fullmatch(r"(.*[_\s])([xyz])[:_]([012])", text):
        return squeezed(match[1]), _pair(match[2] + "xyz"[int(match[3])])
    if match := re.fullmatch(r"(.*?)[:_\s](\d)", text):
        return squeezed(match[1]), int(match[2])
    words = [word for word in re.findall(r"[^\W_]+", text) if word not in ("normal", "shear")]
    for i, word in reversed(list(enumerate(words))):
        if match := re.fullmatch(
            rf"(|.*stress|sgp|{_STRESS_WORD})({_PAIR})|(|sgp|{_STRESS_WORD})([xyz])", word
        ):
            family = "".join([*words[:i], match[1] or match[3] or "", *words[i + 1 :]])
            if match[2] or family:
                return family, _pair(match[2] or match[4] * 2)
    return text, None


def _ordered(place: str, family: str, names: list[str], options: ReadOptions) -> Tensor:
    """Return the components of an array, in the order that the user or its name gives."""
    order = options.component_order or ""
    order = next((each for key, each in ORDERS.items() if key.lower() == order.lower()), order)
    if not order and len(names) == 9:
        order = "xx,xy,xz,yx,yy,yz,zx,zy,zz"
    if not order and re.fullmatch(_ANSYS, family):
        order = ORDERS["ParaView"]
    components = [_pair(word) for word in re.findall(r"\w+", order.lower())]
    tensor: Tensor = {}
    for component, name in zip(components, names, strict=False):
        tensor.setdefault(component or "", []).append(name)
    if len(components) != len(names) or "" in tensor or _missing(tensor, options):
        usual = ", ".join(f"{each} ({program})" for program, each in ORDERS.items())
        raise InputError(
            f"{place}: the order of {names[0]} to {names[-1]} is ambiguous, since programs "
            f"differ. Name all {len(names)} with --component-order, such as "
            f"{'rr,zz,tt,rz' if len(names) == 4 else usual}."
        )
    return tensor


def _pair(word: str) -> str | None:
    """Return a component in our spelling, such as "xy" for "21", or None if it is not one."""
    if not re.fullmatch(_PAIR, word):
        return None
    return "".join(sorted(word.translate(str.maketrans("123", "xyz"))))


def _missing(tensor: _Candidate, options: ReadOptions) -> list[str]:
    """Return the components that are needed and that the tensor lacks."""
    if isinstance(tensor, list):
        return []
    needed: Sequence[str] = ("xx", "yy", "zz", "xy") if options.axisymmetric else COMPONENTS
    if {"rr", "tt", "rz"} & tensor.keys():
        needed = _AXISYMMETRIC
    return [component for component in needed if component not in tensor]

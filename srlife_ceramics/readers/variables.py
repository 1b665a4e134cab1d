"""Which of a finite-element file's variables are the stress components, and the rest."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from .._types import Array
from ..errors import InputError, check_choice
from ..tables.units import kind_of
from ..tensors import COMPONENTS
from .source import ReadOptions

#: A cylindrical tensor is stored with r as x, the axis as y and the hoop direction as z.
CYLINDRICAL = ("rr", "zz", "tt", "tz", "rt", "rz")
_AXISYMMETRIC = ("rr", "zz", "tt", "rz")
ROLES = (
    *COMPONENTS,
    "rr",
    "tt",
    "rz",
    "rt",
    "tz",
    "stress",
    "volume",
    "temperature",
    "time",
    "block",
    "element",
    "point",
)
#: Patterns for a name without its spaces and punctuation, the likeliest first.
_USUAL_NAMES = {
    "volume": ("ivol", "volume", "volu?|evol|meshvol", "(cell|element|elem)volume"),
    "temperature": (
        "temperature",
        "temp|temperatur|nt11|ndtemp|bftemp",
        "(body|nodal|element)temperature",
    ),
    "time": (
        "totaltime",
        "time|zeit|timevalue",
        "steptime",
        "frame|increment|substep|timestep",
        "step|loadstep|loadcase|case",
    ),
    "block": (
        "block|block(number|id)|objectid|materialid|subdomainid|part|(part)?instance(name)?",
    ),
    "element": ("(element|elem|cell)(id|label|number|no)?",),
    "point": ("intpt|ip|integrationpoint|gausspoint",),
}
_STRESS_WORD = r"stress|sigma|sig|tau|\N{GREEK SMALL LETTER SIGMA}|\N{GREEK SMALL LETTER TAU}|s|t"
_USUAL_ORDERS = (
    "xx,yy,zz,xy,yz,xz (ParaView), xx,yy,zz,xy,xz,yz (Abaqus) or xx,yy,zz,yz,xz,xy (Voigt)"
)
_NOT_CAUCHY = r"strain|dev|back|piola|pk[12]|rate"
_PAIR = r"[xyz]{2}|[123]{2}|rr|tt|rz|zr|rt|tr|tz|zt"

#: For each component, the variables that hold it: two where both halves of the tensor are stored.
Tensor = dict[str, list[str]]


def check_roles(place: str, options: ReadOptions) -> None:
    for role in options.columns:
        check_choice(role, f"{place}: a name in --columns", ROLES)
    names = [name.casefold() for name in options.columns.values()]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{place}: --columns uses {twice[0]!r} twice. Give each role its own.")


def usual_names(role: str, names: Sequence[str]) -> list[str]:
    return [
        name
        for usual in _USUAL_NAMES[role]
        for name in names
        if re.fullmatch(usual, _squeezed(name))
    ]


def describe(tensor: Tensor, **others: str | None) -> str:
    """Which of the file's variables were used, for the user to check."""
    names = {key: copies[0] for key, copies in tensor.items()} | others
    return ", ".join(f"{role} = {name}" for role, name in names.items() if name is not None)


def find_variable(
    place: str,
    role: str,
    names: Sequence[str],
    options: ReadOptions,
    units: Mapping[str, str | None] | None = None,
) -> str | None:
    """The variable that the user named for a role, or else the one with a usual name for it."""
    if role in options.columns:
        return _named(place, options.columns[role], names)
    if hits := usual_names(role, names):
        return _named(place, hits[0], names)
    claimed = {_squeezed(name) for name in options.columns.values()}
    for name in names:
        if role in ("temperature", "time") and _squeezed(name) == "t" and "t" not in claimed:
            # In a mesh file the times are kept apart, so T can only be the temperature.
            kind = "temperature" if units is None else kind_of(units[name])
            if kind is None:
                raise InputError(
                    f"{place}: {name!r} may be time or temperature. "
                    f"Say which: --columns time={name} or --columns temperature={name}"
                )
            if kind == role:
                return name
    return None


def find_tensor(place: str, names: Sequence[str], options: ReadOptions) -> Tensor:
    """The one complete set of stress components among the names."""
    given = {
        role: [_named(place, name, names)] for role, name in options.columns.items() if _pair(role)
    }
    if not _missing(given):
        return given
    taken = [name for (name,) in given.values()]
    families = _families(place, [name for name in names if name not in taken], options)
    candidates = {key: tensor | given for key, tensor in families.items()} or {"": given}
    complete = [key for key, tensor in candidates.items() if not _missing(tensor)]
    if len(complete) > 1:
        raise InputError(
            f"{place}: there are several stress tensors ({', '.join(complete)}). "
            f"Choose one, as in --columns stress={complete[0]}"
        )
    if complete:
        return candidates[complete[0]]
    missing = min(map(_missing, candidates.values()), key=len)
    raise MissingStress(
        f"{place}: stress components are missing: {', '.join(missing)}. Export them, or name them "
        f"as in --columns {missing[0]}=NAME or --columns stress=PREFIX. The file has: "
        f"{', '.join(filter(None, names)) or 'no names'}."
    )


class MissingStress(InputError):
    """No complete tensor is among these variables, though one may be among others."""


def is_cylindrical(tensor: Tensor) -> bool:
    return all(component in tensor for component in _AXISYMMETRIC)


def read_tensor(place: str, tensor: Tensor, read: Callable[[str], Array]) -> list[Array]:
    """The six components in our order."""
    found = {key: [read(name) for name in names] for key, names in tensor.items()}
    size = max(np.nanmax(np.abs(copies[0]), initial=0) for copies in found.values())
    for key, (first, *others) in found.items():
        if any((np.abs(other - first) > 1e-4 * size).any() for other in others):
            raise InputError(
                f"{place}: {' and '.join(tensor[key])} should both be the {key} stress, but they "
                "differ. Export the symmetric Cauchy stress, or name each component with --columns."
            )
    zero = np.zeros_like(found["zz"][0])
    return [
        found.get(key, [zero])[0] for key in (CYLINDRICAL if is_cylindrical(tensor) else COMPONENTS)
    ]


def _families(place: str, names: Iterable[str], options: ReadOptions) -> dict[str, Tensor]:
    """Stress-like names grouped by what is left of them once the component is taken out."""
    wanted = options.columns.get("stress")
    families: dict[str, Tensor] = defaultdict(lambda: defaultdict(list))
    numbered: dict[str, dict[int, str]] = defaultdict(dict)
    for name in names:
        family, component = _split(name)
        is_stress = re.search(
            rf"stress|sigma|^solids$|^({_STRESS_WORD})*$", family
        ) and not re.search(_NOT_CAUCHY, family)
        if component is None or not (family == _squeezed(wanted) if wanted else is_stress):
            continue
        if isinstance(component, int):
            numbered[family][component] = name
        else:
            # Normal and shear components often differ in their letter: sigma_xx, tau_xy.
            plain = re.fullmatch(rf"(?!stress)({_STRESS_WORD})+", family)
            families["s" if plain and not wanted else family][component].append(name)
    result = {key: dict(tensor) for key, tensor in families.items()}
    for family, by_index in numbered.items():
        if len(by_index) in (4, 6, 9) and not (family in result and not _missing(result[family])):
            result[family] = _ordered(place, [by_index[i] for i in sorted(by_index)], options)
    return result


def _split(name: str) -> tuple[str, str | int | None]:
    """A name's family, and its component or its number in an array."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z]{2}\b)", "_", name).casefold()
    text = re.sub(r"theta|\N{GREEK SMALL LETTER THETA}", "t", text).replace("hoop", "tt")
    # ParaView joins xx, xy and xz into a vector "x", and numbers its parts.
    if match := re.fullmatch(r"(.*[_\s])([xyz])[:_]([012])", text):
        return _squeezed(match[1]), _pair(match[2] + "xyz"[int(match[3])])
    if match := re.fullmatch(r"(.*?)[:_\s](\d)", text):
        return _squeezed(match[1]), int(match[2])
    words = [word for word in re.findall(r"[^\W_]+", text) if word not in ("normal", "shear")]
    for i, word in reversed(list(enumerate(words))):
        if match := re.fullmatch(
            rf"(|.*stress|{_STRESS_WORD})({_PAIR})|(|{_STRESS_WORD})([xyz])", word
        ):
            family = "".join([*words[:i], match[1] or match[3] or "", *words[i + 1 :]])
            if match[2] or family:
                return family, _pair(match[2] or match[4] * 2)
    return text, None


def _ordered(place: str, names: list[str], options: ReadOptions) -> Tensor:
    order = options.component_order
    if order is None and len(names) == 9:
        order = "xx,xy,xz,yx,yy,yz,zx,zy,zz"
    components = [_pair(word) for word in re.findall(r"\w+", (order or "").lower())]
    tensor: Tensor = {}
    for component, name in zip(components, names, strict=False):
        tensor.setdefault(component or "", []).append(name)
    if len(components) != len(names) or "" in tensor or _missing(tensor):
        example = "rr,zz,tt,rz" if len(names) == 4 else _USUAL_ORDERS
        raise InputError(
            f"{place}: the order of {names[0]} to {names[-1]} is ambiguous, since programs "
            f"differ. Name all {len(names)} with --component-order, such as {example}."
        )
    return tensor


def _pair(word: str) -> str | None:
    if not re.fullmatch(_PAIR, word):
        return None
    return "".join(sorted(word.translate(str.maketrans("123", "xyz"))))


def _missing(tensor: Tensor) -> list[str]:
    needed = _AXISYMMETRIC if {"rr", "tt", "rz"} & tensor.keys() else COMPONENTS
    return [component for component in needed if component not in tensor]


def _named(place: str, wanted: str, names: Sequence[str]) -> str:
    hits = [name for name in names if name == wanted] or [
        name for name in names if name.casefold() == wanted.casefold()
    ]
    if len(hits) != 1:
        raise InputError(
            f"{place}: no single variable is named {wanted!r}. The file has: {', '.join(names)}."
        )
    return hits[0]


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())

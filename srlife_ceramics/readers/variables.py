"""Which of a finite-element file's variables are the volume, temperature, time and labels."""

from collections.abc import Mapping, Sequence

from ..core.errors import InputError, check_choice
from ..core.settings import ReadOptions
from ..core.stress.tensors import COMPONENTS
from .tables.headings import HeadingMatcher, squeezed
from .tables.units import kind_of

#: Patterns for a name without its spaces and punctuation, the likeliest first.
_USUAL_NAMES = HeadingMatcher(
    {
        "volume": (
            "ivol|jxw|(ip|gp|qp|intpt|(integration|gauss|quadrature)?point)vol(ume)?",
            "volume",
            "volu?|evol|meshvol",
            "(cell|element|elem)volume",
        ),
        "temperature": (
            "temperature",
            "temp|temperatur|nt|nt11|ndtemp|bftemp",
            r"(body|nodal|element)temperature\d?|.*temp(noeu|elno)?temp",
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
            "attribute|gmshphysical|ansysmaterialtype",
        ),
        "element": ("(element|elem|cell)(id|label|number|no)?",),
        "point": (
            "(intpt|ip|gp|qp|(integration|gauss|quadrature|integ|int)p(oi)?nt)(id|number|no)?",
        ),
        "node": ("node(id|label|number|no)?",),
    },
    squeezed,
    whole=True,
)
#: Roles that also say whose volume a column holds.
VOLUME_ROLES = ("volume", "element_volume", "point_volume")
ROLES = (
    *COMPONENTS,
    *("rr", "tt", "rz", "rt", "tz", "stress"),
    *VOLUME_ROLES,
    *("temperature", "time", "block", "element", "point"),
)


def check_roles(place: str, options: ReadOptions) -> None:
    """Refuse a --columns option with an unknown role, a name used twice or two volumes."""
    for role in options.columns:
        check_choice(role, f"{place}: a name in --columns", ROLES)
    names = [name.casefold() for name in options.columns.values()]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{place}: --columns uses {twice[0]!r} twice. Give each role its own.")
    if len(options.columns.keys() & VOLUME_ROLES) > 1:
        raise InputError(f"{place}: --columns names two volumes. Name one.")


def usual_names(role: str, names: Sequence[str]) -> list[str]:
    """Return those of the names that are usual for a role, the likeliest first."""
    return _USUAL_NAMES.find(role, names)


def describe(tensor: Mapping[str, Sequence[str]], **others: str | None) -> str:
    """Return a list of the variables that were used, for the user to check."""
    names = {key: copies[0] for key, copies in tensor.items()} | others
    return ", ".join(f"{role} = {name}" for role, name in names.items() if name is not None)


def find_variable(
    place: str,
    role: str,
    names: Sequence[str],
    options: ReadOptions,
    units: Mapping[str, str | None] | None = None,
) -> str | None:
    """Return the variable that the user named for a role, or else one with a usual name.

    Args:
        place: The file, with which a message starts.
        role: What the variable holds, such as "volume" or "temperature".
        names: The names of the file's variables, without their units.
        options: The user's choices, of which `columns` counts here.
        units: For a table, each name's unit. It tells whether "T" is time or temperature.

    Returns:
        One of `names`, or None if none suits the role.
    """
    if role in options.columns:
        return named(place, options.columns[role], names)
    if hits := usual_names(role, names):
        return named(place, hits[0], names)
    claimed = {squeezed(name) for name in options.columns.values()}
    for name in names:
        if role in ("temperature", "time") and squeezed(name) == "t" and "t" not in claimed:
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


def named(place: str, wanted: str, names: Sequence[str]) -> str:
    """Return the one name that equals `wanted`, in any letter case if none does exactly."""
    hits = [name for name in names if name == wanted] or [
        name for name in names if name.casefold() == wanted.casefold()
    ]
    if len(hits) != 1:
        raise InputError(
            f"{place}: no single variable is named {wanted!r}. The file has: {', '.join(names)}."
        )
    return hits[0]

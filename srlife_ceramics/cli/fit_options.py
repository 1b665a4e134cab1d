"""The flags that describe a specimen, for `fit` and `fit-growth`."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import CodedWarning, InputError
from ..core.settings import ReadOptions
from ..core.settings.declare import declared
from . import options

if TYPE_CHECKING:
    from ..fitting import Specimen
    from ..fitting.sheet import ColumnUse

_KINDS = ("tension", "three-point", "four-point", "ring-on-ring", "c-ring", "pressurised-tube")
#: Each dimension's flags and its help. The first flag gives its name in Python.
_DIMENSIONS = {
    ("width",): "The width (mm) of a bar, or of a C-ring along its axis.",
    ("depth", "thickness"): "The depth (mm) of a bar along the load, or a disc's thickness.",
    ("span", "length"): "The outer span, gauge length or tube length, in mm.",
    ("inner-span",): "The distance (mm) between the two loads in four-point bending.",
    ("diameter", "outer-diameter"): "The outer diameter (mm) of a rod, disc, C-ring or tube.",
    ("inner-diameter",): "The bore (mm) of a C-ring or a tube.",
    ("support-diameter",): "The diameter (mm) of the ring under a disc.",
    ("load-diameter",): "The diameter (mm) of the ring that loads a disc.",
    ("effective-volume",): "The effective volume (mm^3) of any other specimen.",
    ("effective-area",): "The effective area (mm^2) of any other specimen, for surface flaws.",
}
_NAMES = {flag: flags[0].replace("-", "_") for flags in _DIMENSIONS for flag in flags}
#: A specimen's file is read as `assess` reads one. The rest of those flags are the table's here.
_READING = {
    field.name: about
    for field, about in declared(ReadOptions)
    if not re.match("temperature|sheet|encoding|decimal", field.name)
}
_option = partial(options.option, group="Specimen")
_model = partial(options.option, group="Finite-element files")

specimen_flags = options.stack(
    _option(
        "--specimen",
        type=click.Choice(_KINDS, case_sensitive=False),
        metavar="KIND",
        help=f"The kind of test: {', '.join(_KINDS)}. Default: as a column of the table names it.",
    ),
    *(
        _option(
            *(f"--{flag}" for flag in flags),
            _NAMES[flags[0]],
            type=float,
            metavar="SIZE",
            help=text,
        )
        for flags, text in _DIMENSIONS.items()
    ),
    _option(
        "--ends",
        type=click.Choice(["open", "closed"]),
        help="The ends of a pressurised tube: closed if the pressure also pulls it lengthwise.",
    ),
    _option(
        "--criterion",
        metavar="NAME",
        help="The failure criterion for the effective size of a disc, tube or finite-element "
        "specimen. Default: PIA, or in fit-growth the material's.",
    ),
    _option(
        "--series",
        multiple=True,
        metavar="LABEL:SPECIMEN",
        help='The specimen of the rows with this label, such as "B: three-point, span=20". The '
        "other flags give the rest. Repeat it for each label.",
    ),
    _model("--specimen-file", metavar="FILE", help="A finite-element result for the specimen."),
    _model(
        "--model-load",
        type=float,
        metavar="N",
        help=(
            "The load (N) on the whole specimen in --specimen-file. It turns "
            "breaking loads into stresses."
        ),
    ),
    _model(
        "--model-stress",
        type=float,
        metavar="MPA",
        help="What your strength formula gives for the load in --specimen-file. Default: its "
        "largest principal stress.",
    ),
    _model(
        "--symmetry", type=int, metavar="N", help="The whole specimen is N copies of the model."
    ),
    options.flags(
        ReadOptions,
        without=tuple(f.name for f, _ in declared(ReadOptions) if f.name not in _READING),
    ),
)


def take_specimen(
    given: dict[str, Any], poisson: float | None, c_bar: float | None, criterion: str | None = None
) -> Specimen | dict[str, Specimen] | None:
    """Remove `specimen_flags` from a command's options, and build what they describe.

    `criterion` is the default for a finite-element specimen.
    """
    from ..fitting import Specimen
    from ..fitting.specimens import MULTIAXIAL

    kind, series = given.pop("specimen"), given.pop("series")
    sizes = options.take(given, *dict.fromkeys(_NAMES.values()), "ends", "criterion")
    sizes = {name: value for name, value in sizes.items() if value is not None}
    model = options.take(given, "specimen_file", "model_load", "model_stress", "symmetry")
    reading = ReadOptions(**options.take(given, *_READING))
    constants: dict[str, Any] = {"poisson": poisson, "c_bar": c_bar}
    if model["specimen_file"]:
        if kind or series or set(sizes) - {"criterion"}:
            raise InputError("Give --specimen-file, or a --specimen and its dimensions, not both.")
        rule = {"criterion": criterion or "PIA"} | sizes | constants
        return _from_file(model, reading, given["flaws"], rule)
    if any(value is not None for value in model.values()) or reading != ReadOptions():
        raise InputError("The finite-element flags describe a --specimen-file. Give one.")
    if series:
        return dict(_series(text, kind, sizes | constants) for text in series)
    if kind is None and not sizes:
        return None
    kind = kind or ("given" if any("effective" in name for name in sizes) else "from-table")
    return Specimen(kind, **sizes, **(constants if kind in (*MULTIAXIAL, "from-table") else {}))


def unused_flag_warnings(
    flags: Mapping[str, Any],
    specimens: Sequence[Specimen],
    kinds: Collection[str],
    columns: Sequence[ColumnUse],
) -> list[CodedWarning]:
    """Warn of the flags that describe nothing in a fit of these specimens and kinds of flaw."""
    from ..fitting.checks import no_effect

    reasons = {}
    for name in (*_NAMES.values(), "ends", "criterion"):
        if not any(getattr(each, name) for each in specimens):
            reasons[name] = "no specimen in the table has one"
        elif flags["series"] and name in _NAMES.values() and flags[name]:
            sizes = [getattr(each, name) or 0 for each in specimens]
            if all(abs(size / flags[name] - 1) > 0.1 for size in sizes):
                reasons[name] = "every --series has its own"
    for name, kind in (("effective_volume", "volume"), ("effective_area", "surface")):
        if kind not in kinds:
            reasons[name] = f"no {kind} flaws were fitted"
    if not any(use.taken_as.startswith(("load", "pressure")) for use in columns):
        reasons["model_load"] = "the table's stresses were used, and no loads"
    for name in ("poisson", "c_bar") if flags["output"] is None else ():
        if not any(each.needs(name, kind) for each in specimens for kind in kinds):
            reasons[name] = "the specimen does not need it and no --output is written"
    return [
        no_effect(f"--{name.replace('_', '-')}", reason)
        for name, reason in reasons.items()
        if flags[name] is not None
    ]


def _series(text: str, kind: str | None, common: dict[str, Any]) -> tuple[str, Specimen]:
    from ..fitting import Specimen

    label, colon, described = text.rpartition(":")
    own: dict[str, Any] = {}
    for word in filter(None, map(str.strip, described.lower().split(","))):
        flag, _, value = map(str.strip, word.replace("_", "-").partition("="))
        if flag in _KINDS:
            kind = flag
        elif flag == "ends":
            own[flag] = value
        elif flag in _NAMES and re.fullmatch(r"\d*\.?\d+(e-?\d+)?", value):
            own[_NAMES[flag]] = float(value)
        else:
            colon = ""
    kind = kind or ("given" if any("effective" in name for name in own) else None)
    if not colon or kind is None:
        raise InputError(
            f'--series {text!r} is not understood. Write it like "B: three-point, span=20".'
        )
    shared = {name: value for name, value in common.items() if name in Specimen.takes(kind)}
    return label.strip(), Specimen(kind, **shared | own)


def _from_file(
    model: dict[str, Any], reading: ReadOptions, flaws: str | None, rule: dict[str, Any]
) -> Specimen:
    from ..analysis.specimen import read_specimen

    read = partial(
        read_specimen,
        model["specimen_file"],
        load=model["model_load"],
        stress=model["model_stress"],
        symmetry=1 if model["symmetry"] is None else model["symmetry"],
        read_options=reading,
        **rule,
    )
    # The table's origins may call for either kind of flaw, but not every file has a surface.
    try:
        return read(flaws="both")
    except InputError:
        return read(flaws=flaws or "volume")

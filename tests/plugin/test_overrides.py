"""Whatever a user overrides takes effect, or is refused or warned of."""

import types

import numpy as np
import pytest
from plugin_support import Ceramic, grown, loads, surface, use_our_grid, volume
from relative import approx
from support import live, rough_tube, tube

import srlife_ceramics as sc
from srlife_ceramics.plugin.base_classes import CrackShapeDependent, WeibullFailureModel

VOLUME, SURFACE = "calculate_volume_flaw_", "calculate_surface_flaw_"
SENSITIVE = {"shear_sensitive": True}
#: Everything changes with temperature, and there is a threshold.
WARM = Ceramic(
    modulus_vol=lambda T: 7 + T / 300,
    modulus_surf=lambda T: 12 - T / 300,
    strength_vol=lambda T: 700 - T / 10,
    Bv=lambda T: 100 + T,
    Ns=lambda T: 20 + T / 100,
    threshold_vol=lambda T: T / 25,
    threshold_surf=lambda T: 30 + 0 * T,
)


def scaled(base, name, factor):
    """A subclass whose method gives `factor` times what its parent's does."""

    def method(self, *args):
        found = getattr(super(made, self), name)(*args)
        return tuple(factor * each for each in found) if "tube_" in name else factor * found

    made = type("Own", (base,), {name: method})
    return made


#: A method, a class that uses it, and the power to which a factor on it enters the risk.
STAGES = [
    ("_full_stress", "CSEModelGriffithFlaw", 10),
    ("calculate_volume_principal_stress", "PIAModel", 10),
    ("calculate_principal_stress", "MTSModelPennyShapedFlaw", 10),
    (f"{VOLUME}normal_stress", "WNTSAModel", 10),
    (f"{VOLUME}avg_normal_stress", "WNTSAModel", 1),
    (f"{VOLUME}total_stress", "CSEModelGriffithFlaw", 10),
    (f"{VOLUME}eq_stress", "SMMModelPennyShapedFlaw", 10),
    ("calculate_eq_stress", "MTSModelGriffithFlaw", 10),
    (f"{VOLUME}kbar", "CSEModelPennyShapedFlaw", 1),
    (f"{VOLUME}flattened_eq_stress", "SMMModelGriffithFlaw", 1),
    ("_calculate_surface_flaw_stresses", "PIAModel", 8),
    ("calculate_surface_principal_stress", "CSEModelGriffithNotch", 8),
    ("calculate_surface_time_dep_pstress", "PIAModel", 8),
    (f"{SURFACE}normal_stress", "WNTSAModel", 8),
    (f"{SURFACE}time_dep_normal_stress", "WNTSAModel", 8),
    (f"{SURFACE}avg_normal_stress", "WNTSAModel", 1),
    (f"{SURFACE}total_stress", "CSEModelGriffithFlaw", 8),
    (f"{SURFACE}eq_stress", "SMMModelSemiCircularCrack", 8),
    (f"{SURFACE}kbar", "SMMModelGriffithFlaw", 1),
    (f"{SURFACE}flattened_eq_stress", "SMMModelGriffithNotch", 1),
]


@pytest.mark.parametrize(("name", "model", "power"), STAGES)
def test_each_stage_takes_effect_and_is_otherwise_the_plain_model(name, model, power):
    """Analytic for the factor. The two paths are independent ways to the plain value."""
    base, run = getattr(sc, model), surface if "surface" in name else volume
    plain = run(base(SENSITIVE), Ceramic(), 0)
    found = run(scaled(base, name, 1.1)(SENSITIVE), Ceramic(), 0)
    assert found == approx(1.1**power * plain, rel=1e-3, abs=1e-6 * -plain.min())
    plain = run(base(SENSITIVE), WARM)
    assert run(scaled(base, name, 1)(SENSITIVE), WARM) == approx(plain, rel=1e-2)


@pytest.mark.parametrize("run", [volume, surface])
def test_half_the_shear_turns_one_criterion_into_another(run):
    name = (VOLUME if run is volume else SURFACE) + "shear_stress"
    halved = scaled(sc.SMMModelGriffithFlaw, name, 0.5)()
    expected = run(sc.SMMModelGriffithFlaw(), Ceramic(c_bar=lambda T: 2.4))
    assert run(halved, Ceramic()) == approx(expected, rel=1e-3)


class Shetty(CrackShapeDependent):
    """A new criterion, as srlife's users write one."""

    def calculate_volume_flaw_eq_stress(self, mandel_stress, temperatures, material):
        normal = self.calculate_volume_flaw_normal_stress(mandel_stress)
        shear = self.calculate_volume_flaw_shear_stress(mandel_stress)
        c_bar = self.material.c_bar(temperatures)[..., None, None]
        return normal / 2 + np.hypot(normal / 2, shear / c_bar)

    def calculate_surface_flaw_eq_stress(self, *args):
        return sc.SMMModelGriffithFlaw.calculate_surface_flaw_eq_stress(self, *args)


@pytest.mark.parametrize("pset", [{}, SENSITIVE])
@pytest.mark.parametrize("hours", [None, 1000])
def test_a_subclass_of_the_base_class_on_a_receiver(srlife, pset, hours):
    tubes = {("a", "0"): rough_tube(multiplier=3), ("b", "0"): rough_tube(1, dimension=1, nr=2)}
    found, fields = [], []
    for model in (Shetty(pset), sc.SMMModelGriffithFlaw(pset)):
        receiver = live(srlife, tubes)
        given = model.determine_reliability_combined(receiver, Ceramic(), hours)
        found.append(np.log(np.hstack(list(given.values()))))
        fields.append(next(receiver.tubes).quadrature_results["log_reliability"])
        assert (model.result is None) == isinstance(model, Shetty)
    assert found[0] == approx(found[1], rel=2e-3)
    assert fields[0] == approx(fields[1], rel=2e-3, abs=1e-5 * -fields[1].min())


@pytest.mark.parametrize(
    ("name", "suffix", "affected"),
    [
        (f"{VOLUME}element_log_reliability", "volume_flaw", "volume"),
        ("calculate_element_log_reliability", "combined", "volume"),
        (f"{SURFACE}element_log_reliability", "surface_flaw", "surface"),
        ("tube_volume_flaw_log_reliability", "combined", "volume"),
        ("tube_log_reliability", "volume_flaw", "volume"),
        ("tube_surface_flaw_log_reliability", "surface_flaw", "surface"),
        ("tube_combined_log_reliability", "combined", "volume surface"),
    ],
)
@pytest.mark.parametrize("where", ["subclass", "class", "instance"])
def test_ten_times_the_risk(registered, monkeypatch, where, name, suffix, affected):
    receiver, base = live(registered, {("0", "0"): rough_tube(nr=4)}), registered.damage.PIAModel
    kinds = [kind for kind in ("volume", "surface") if kind in suffix or suffix == "combined"]
    expected = sum(
        sc.assess(receiver, Ceramic(), flaws=kind, service_time=9, criteria="PIA")["PIA"].risk
        * (10 if kind in affected else 1)
        for kind in kinds
    )
    original = getattr(base, name)

    def method(self, *args):
        found = original(self, *args)
        return tuple(10 * each for each in found) if "tube_" in name else 10 * found

    model = (scaled(base, name, 10) if where == "subclass" else base)()
    if where == "class":
        monkeypatch.setattr(base, name, method)
    elif where == "instance":
        setattr(model, name, types.MethodType(method, model))
    found = getattr(model, f"determine_reliability_{suffix}")(receiver, Ceramic(), 9)
    assert -np.log(found[f"overall_reliability_{suffix}"]) == approx(expected)
    field = next(receiver.tubes).quadrature_results["log_reliability"]
    assert field.shape == (3, 24, 2) and -field[0, :, 0].sum() == approx(expected)


def test_a_patch_on_a_base_class_reaches_its_family(monkeypatch):
    plain = volume(sc.WNTSAModel(), Ceramic(), 0)
    original = WeibullFailureModel.calculate_volume_principal_stress
    monkeypatch.setattr(
        WeibullFailureModel, original.__name__, lambda self, stress: 2 * original(self, stress)
    )
    assert volume(sc.WNTSAModel(), Ceramic(), 0).sum() == approx(2**10 * plain.sum(), rel=1e-3)


def test_a_method_borrowed_from_another_class_keeps_its_criterion():
    for name, lender in (
        (f"{VOLUME}eq_stress", sc.CSEModelGriffithFlaw),
        (f"{VOLUME}element_log_reliability", sc.PIAModel),
    ):
        mixed = type("Mixed", (sc.MTSModelGriffithFlaw,), {name: getattr(lender, name)})
        assert volume(mixed(), Ceramic()) == approx(volume(lender(), Ceramic()), rel=1e-3)


def test_an_override_sees_every_element_however_many_there_are():
    weld = np.arange(1500) < 10

    class Welded(sc.CSEModelGriffithFlaw):
        def calculate_volume_flaw_eq_stress(self, *args):
            return super().calculate_volume_flaw_eq_stress(*args) * (1 + weld[:, None, None])

    found, plain = (
        volume(cls(), Ceramic(), 0, count=1500).sum(axis=0)
        for cls in (Welded, sc.CSEModelGriffithFlaw)
    )
    assert found == approx(plain * np.where(weld, 2**10, 1), rel=1e-3)


def test_an_override_that_needs_the_models_own_grid():
    class Fixed(sc.CSEModelGriffithFlaw):
        def calculate_volume_flaw_eq_stress(self, *args):
            return super().calculate_volume_flaw_eq_stress(*args) * np.ones((121, 121))

    with pytest.warns(sc.AssessmentWarning, match="only on the model's own grid"):
        found = volume(Fixed(), Ceramic(), 0)
    assert found == approx(volume(sc.CSEModelGriffithFlaw(), Ceramic(), 0), rel=1e-3)


def test_a_sum_over_the_grid_gives_the_published_kbar():
    """22.2 at m = 21.2, for CSE with Griffith flaws."""
    model, material = sc.CSEModelGriffithFlaw(), Ceramic(modulus_vol=lambda T: 21.2 + 0 * T)
    grid = model.A, model.dalpha, model.dbeta
    assert model.calculate_volume_flaw_kbar(np.ones((2, 3)), material, *grid) == approx(
        [22.2] * 3, rel=2e-4
    )
    octant = (model.l**21.2 * np.sin(model.A)).sum() * model.dalpha * model.dbeta
    assert np.pi / 2 / octant == approx(22.2, rel=2e-4)


@pytest.mark.parametrize("pset", [{}, SENSITIVE])
def test_constants_that_change_with_temperature(pset):
    material = Ceramic(c_bar=lambda T: T / 800, nu=lambda T: T / 5000)
    model = sc.SMMModelPennyShapedFlaw(pset)
    _, mandel, heat = loads()
    found = volume(model, material, 0)
    for step, element in ((1, 0), (2, 3)):
        T = heat[step, element]
        fixed = Ceramic(c_bar=lambda _, T=T: T / 800, nu=lambda _, T=T: T / 5000)
        alone = model.calculate_element_log_reliability(mandel[step, [element]], T, 1, fixed)
        assert found[step, element] == approx((1 + element) * alone.item(), rel=1e-3)


def test_a_threshold_keeps_the_uniaxial_law_under_an_override():
    """Analytic."""
    material = Ceramic(threshold_vol=lambda T: 160 + 0 * T)
    found = Shetty(SENSITIVE).calculate_element_log_reliability(
        np.array([[[100, 100, 0, 0, 0, 100 * 2**0.5]]]), np.full((1, 1), 900), 1, material
    )
    assert -found.item() == approx(grown(40, 10, 500, 30, 320, 0), rel=2e-3)


@pytest.mark.parametrize(
    ("base", "name", "cause"),
    [
        (sc.MTSModelGriffithFlaw, f"{VOLUME}kbar", "only where .*shear_sensitive"),
        (sc.PIAModel, f"{VOLUME}normal_stress", "PIA does not use it"),
    ],
)
def test_an_override_that_nothing_calls_is_warned_of(base, name, cause):
    with pytest.warns(sc.AssessmentWarning, match=f"Own.{name} has no effect.*{cause}"):
        volume(scaled(base, name, 2)(), Ceramic())


@pytest.mark.parametrize(
    ("base", "name", "method", "options"),
    [
        (CrackShapeDependent, f"{VOLUME}eq_stress", None, {}),
        (sc.MTSModelGriffithFlaw, "calculate_flattened_eq_stress", lambda a, b, c: 1, {}),
        (sc.MTSModelGriffithFlaw, f"{VOLUME}kbar", lambda *_: 0.0, {}),
        (sc.PIAModel, "calculate_volume_principal_stress", lambda _, s: s[..., :3] + np.nan, {}),
        (sc.PIAModel, f"{VOLUME}element_log_reliability", lambda *_: 0, {"sampling": "points"}),
        (sc.WNTSAModel, f"{VOLUME}normal_stress", lambda *_: 0, {"time_rule": "linear"}),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(srlife, base, name, method, options):
    model = type("Own", (base,), {name: method} if method else {})(SENSITIVE, **options)
    with pytest.raises(sc.InputError, match=f"Own.{name} cannot be used.*register_criterion"):
        model.determine_reliability(live(srlife, {("0", "0"): tube()}), Ceramic(), 1)


def test_an_override_means_here_what_it_means_in_srlife(srlife):
    """Independent: srlife's own subclass, with no shear components and one temperature."""
    material = srlife.library.load_damage("SiC", "base")
    receiver = live(srlife, {("0", "0"): tube(1, xx=30, yy=60, zz=140, temperature=900)})
    pset = srlife.solverparams.ParameterSet()
    models = [
        scaled(module.SMMModelGriffithFlaw, f"{VOLUME}shear_stress", 1.5)(pset)
        for module in (srlife.damage, sc)
    ]
    use_our_grid(*models)
    theirs, ours = (
        model.tube_volume_flaw_log_reliability(next(receiver.tubes), material, receiver, 100.0)
        for model in models
    )
    assert ours[0] == approx(theirs[0], rel=1e-3) and ours[1] == approx(theirs[1], rel=1e-3)


def test_a_tubes_own_volumes_are_warned_of(srlife):
    receiver = live(srlife, {("0", "0"): tube()})
    next(receiver.tubes).element_volumes = lambda: np.ones(16)
    with pytest.warns(sc.AssessmentWarning, match="Tube.element_volumes is not used"):
        sc.PIAModel().determine_reliability(receiver, Ceramic())
